// Estimates large jobs on AWS from throughput measured here, and writes them into docs/operations.md.
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { estimateSuperstep, type Estimate } from '../../shared/engine/aws/estimate.js';
import { MAX_PARTITIONS } from '../../shared/options.js';
import { markdownTable, replaceSection } from '../support/markdown.js';
import { loadBelfry, median } from '../support/measure.js';
import { timeParentSets } from '../support/parent-sets.js';
import type { Results } from '../support/results.js';
import { treeTable } from '../support/tree-table.js';

const CONCURRENCY = 1000;
/** A Lambda vCPU is assumed to be this much slower than a core here. */
const SLOWER = 2;
const TASK_BYTES = 2 ** 26;
/** A bit for each two-byte cell; and the counts of 50 binary columns, which is more than their profiles. */
const [STORED_SHARE, MESSAGE_BYTES] = [1 / 16, 23_000];
const [HEPAR_SAMPLING_SECONDS, HEPAR_TASK_SECONDS] = [60, 60];

/** Runs the first tasks, whose random probes estimate the work left, and scales their time by that. */
function estimateHepar(): { nodes: number; coreHours: number } {
  type Stopped = { nodesVisited: number; nodesLeft: number; workDone: number; workLeft: number };
  const workers = Math.min(2, availableParallelism());
  const flags = ['--time-limit', HEPAR_SAMPLING_SECONDS, '--workers', workers];
  const { summary, seconds } = timeParentSets<Stopped>('hepar2-4000', flags, 1);
  const coreHours = ((workers * seconds) / 3600) * (1 + summary.workLeft / summary.workDone);
  return { nodes: summary.nodesVisited + summary.nodesLeft, coreHours };
}

/** Bytes of CSV that one core reads in a second, and counts. */
async function measureThroughput(): Promise<number[]> {
  const { learn } = await loadBelfry();
  const file = treeTable(1_000_000, 50);
  const runs: number[][] = [];
  for (let run = 0; run < 5; run++) {
    let counting = 0;
    const start = performance.now();
    await learn(
      'chow-liu',
      file,
      { workers: 1 },
      { onProgress: ({ label }) => void (counting ||= label === 'Counting pairs' ? performance.now() : 0) },
    );
    runs.push([counting - start, performance.now() - counting]);
  }
  return [0, 1].map((phase) => (1000 * statSync(file).size) / median(runs.map((times) => times[phase])));
}

function describe(name: string, tasks: number, steps: Estimate[]): string[] {
  const total = (part: (step: Estimate) => number): number =>
    steps.reduce((sum, step) => sum + part(step), 0);
  const seconds = total((step) => step.seconds);
  const about = (value: number): string =>
    Number(value.toPrecision(2)).toLocaleString('en', { maximumFractionDigits: 4 });
  return [
    name,
    about(tasks),
    about(total(({ usage }) => usage.s3Reads + usage.s3Writes + usage.sqsRequests)),
    seconds < 120 ? `${about(seconds)} s` : `${about(seconds / 60)} min`,
    `$${about(total((step) => step.dollars))}`,
  ];
}

export default async function measure(): Promise<Results> {
  const [reading, counting] = await measureThroughput();
  const rows = Object.entries({ '1 GB': 1e9, '100 GB': 1e11, '1 TB': 1e12, '10 TB': 1e13 }).map(
    ([name, bytes]) => {
      const readers = Math.min(MAX_PARTITIONS / 4, Math.ceil(bytes / TASK_BYTES));
      const counters = Math.min(MAX_PARTITIONS, Math.ceil(bytes / TASK_BYTES));
      const [common, stored] = [{ reducers: 1, messageBytes: MESSAGE_BYTES }, STORED_SHARE * bytes];
      const steps = [
        {
          ...common,
          mappers: readers,
          computeSeconds: (SLOWER * bytes) / reading,
          bytesRead: bytes,
          bytesWritten: stored,
        },
        {
          ...common,
          mappers: counters,
          computeSeconds: (SLOWER * bytes) / counting,
          bytesRead: stored,
          bytesWritten: 0,
        },
      ];
      return describe(
        `Chow-Liu, ${name} of CSV`,
        readers + counters,
        steps.map((work) => estimateSuperstep(work, CONCURRENCY)),
      );
    },
  );
  const hepar = estimateHepar();
  const computeSeconds = SLOWER * 3600 * hepar.coreHours;
  const mappers = Math.ceil(computeSeconds / HEPAR_TASK_SECONDS);
  const search = {
    mappers,
    reducers: 0,
    messageBytes: 0,
    computeSeconds,
    bytesRead: 4e6 * mappers,
    bytesWritten: 0,
  };
  rows.push(describe('All parent sets of Hepar II', mappers, [estimateSuperstep(search, CONCURRENCY)]));

  const speeds = [reading, counting].map((speed) =>
    Number((speed / 1e6).toPrecision(2)).toLocaleString('en'),
  );
  const method =
    `**These are estimates**, by \`npm run bench -- scale\`, at a concurrency of ${CONCURRENCY.toLocaleString('en')}. One core here reads ` +
    `${speeds[0]} MB of 50 binary columns a second and counts ${speeds[1]} MB. A function is assumed to be half as ` +
    'fast; `shared/engine/aws/estimate.ts` has the assumed latencies and the count of requests. ' +
    `Hepar II (4,000 rows) is put at ${Number((hepar.nodes / 1e9).toPrecision(2))} billion nodes and ${Math.round(hepar.coreHours)} core-hours here, give or take a factor of two, from a minute of its ` +
    `tasks, and is run with \`--partitions ${CONCURRENCY} --task-seconds ${HEPAR_TASK_SECONDS}\`; its tasks are taken to be evenly filled, so that time is a lower bound.`;
  await replaceSection(
    'docs/operations.md',
    'scale',
    `${markdownTable(['Job', 'Tasks', 'Requests', 'Time', 'Cost'], rows)}\n\n${method}`,
  );
  return { figures: rows.map(([name, ...cells]) => ({ name, value: cells.join(', ') })) };
}
