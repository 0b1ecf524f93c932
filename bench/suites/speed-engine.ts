import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { learnCommand } from '../support/chow-liu.js';
import { belfryCommand, cachePath, median, referencePath, timeProcess } from '../support/measure.js';
import { samplePath } from '../support/parent-sets.js';
import type { Figure, Results } from '../support/results.js';
import { treeTable } from '../support/tree-table.js';

const round = (value: number): number => Number(value.toPrecision(3));

function scaling(): Figure[] {
  const [small, large] = [1_000_000, 10_000_000].map((rows) =>
    timeProcess(learnCommand(treeTable(rows, 50))),
  );
  const growth = large.seconds / small.seconds;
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
  ];
}

/** The runs alternate, so that a drift in the machine's speed cancels. */
function secondWorker(job: string, command: string[]): Figure {
  const pairs = Array.from({ length: 3 }, () =>
    ['1', '2'].map((workers) => timeProcess([...command, '--workers', workers], 1).seconds),
  );
  const speedUp = median(pairs.map(([one, two]) => one / two));
  return {
    name: `Two workers against one: ${job} (${round(median(pairs.map(([one]) => one)))} s on one)`,
    value: round(speedUp),
    unit: '×',
    target: 'at least 1.7×',
    isMet: speedUp >= 1.7,
  };
}

/** Each run is paired with a bare start of Node, so that a drift in the machine's speed cancels. */
function startUp(name: string, command: string[]): Figure {
  const ratios = Array.from(
    { length: 31 },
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

/** The bytes of a module and of all that it imports at once. */
function loadedBytes(file: string, seen = new Set<string>()): number {
  if (seen.size === seen.add(file).size) return 0;
  const text = readFileSync(join('dist/functions', file), 'utf8');
  const imports = [...text.matchAll(/(?:from|import)\s*"\.\/([^"]+)"/g)];
  return imports.reduce((sum, [, imported]) => sum + loadedBytes(imported, seen), text.length);
}

function bundle(name: string): Figure {
  const load = `const start = performance.now(); await import('./dist/functions/${name}.mjs'); console.log(performance.now() - start)`;
  const times = Array.from({ length: 7 }, () =>
    Number(timeProcess([process.execPath, '--input-type=module', '-e', load], 1).stdout),
  );
  const value = `${round(loadedBytes(`${name}.mjs`) / 1e6)} MB, ${Math.round(median(times))} ms`;
  return { name: `The ${name} function: code loaded at start, and the time that takes`, value };
}

export default async function measure(): Promise<Results> {
  const bytes = readdirSync('dist/functions').reduce(
    (sum, file) => sum + statSync(join('dist/functions', file)).size,
    0,
  );
  const [asia, converted] = [referencePath('networks/asia.bif.gz'), cachePath('asia.json')];
  timeProcess(belfryCommand('convert', asia, '-o', converted), 1);
  const query = (model: string): string[] => belfryCommand('infer', model, '--given', 'xray=yes');
  const parentSets = belfryCommand(
    'parent-sets',
    samplePath('alarm-10000'),
    '-o',
    cachePath('alarm.jkl'),
    '-q',
  );
  return {
    figures: [
      ...scaling(),
      secondWorker('Chow-Liu, 10,000 columns × 50,000 rows', learnCommand(treeTable(50_000, 10_000))),
      secondWorker('all parent sets of alarm-10000', parentSets),
      startUp('`belfry --help`', belfryCommand('--help')),
      startUp('A query on asia.bif', query(asia)),
      startUp('A query on asia as a Belfry model', query(converted)),
      { name: "The functions' shared bundle", value: round(bytes / 1e6), unit: 'MB' },
      ...readdirSync('functions').flatMap((file) => (file.endsWith('.ts') ? bundle(file.slice(0, -3)) : [])),
    ],
  };
}
