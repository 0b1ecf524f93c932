import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { learnCommand } from '../support/chow-liu.js';
import { belfryCommand, median, referencePath, timeProcess } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';
import { treeTable } from '../support/tree-table.js';

const round = (value: number): number => Number(value.toPrecision(3));

function scaling(): Figure[] {
  const [small, large] = [1_000_000, 10_000_000].map((rows) =>
    timeProcess(learnCommand(treeTable(rows, 50))),
  );
  const growth = large.seconds / small.seconds;
  const [one, two] = [1, 2].map((workers) =>
    timeProcess(learnCommand(treeTable(20_000, 10_000), '--workers', workers), 1),
  );
  const speedUp = one.seconds / two.seconds;
  return [
    {
      name: 'Chow-Liu, 10 million rows against 1 million: time',
      value: round(growth),
      unit: '×',
      target: 'at most 11×',
      isMet: growth <= 11,
    },
    {
      name: 'The same: peak memory',
      value: `${Math.round(large.peakMegabytes)} against ${Math.round(small.peakMegabytes)}`,
      unit: 'MB',
    },
    {
      name: `Two workers against one, on 10,000 columns × 20,000 rows (${round(one.seconds)} s on one)`,
      value: round(speedUp),
      unit: '×',
      target: 'at least 1.7×',
      isMet: speedUp >= 1.7,
    },
  ];
}

/** Each run is paired with a bare start of Node, so that a drift in the machine's speed cancels. */
function startUp(name: string, command: string[]): Figure {
  const ratios = Array.from(
    { length: 15 },
    () => timeProcess(command, 1).seconds / timeProcess([process.execPath, '-e', '0'], 1).seconds,
  );
  return {
    name: `${name} against \`node -e 0\``,
    value: round(median(ratios)),
    unit: '×',
    target: 'at most 3×',
    isMet: median(ratios) <= 3,
  };
}

function bundle(name: string): Figure {
  const folder = join('dist/functions', name);
  const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
  const load = `const start = performance.now(); await import('./${folder}/index.mjs'); console.log(performance.now() - start)`;
  const times = Array.from({ length: 7 }, () =>
    Number(timeProcess([process.execPath, '--input-type=module', '-e', load], 1).stdout),
  );
  return {
    name: `The ${name} function: bundle, and time to load it`,
    value: `${round(bytes / 1e6)} MB, ${Math.round(median(times))} ms`,
  };
}

export default async function measure(): Promise<Results> {
  const query = belfryCommand('infer', referencePath('networks/asia.bif.gz'), '--given', 'xray=yes');
  return {
    figures: [
      ...scaling(),
      startUp('`belfry --help`', belfryCommand('--help')),
      startUp('A query on asia', query),
      ...readdirSync('dist/functions').map(bundle),
    ],
  };
}
