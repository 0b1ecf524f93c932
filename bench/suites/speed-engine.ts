import { readdirSync, readFileSync, statSync } from 'node:fs';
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
  const query = belfryCommand('infer', referencePath('networks/asia.bif.gz'), '--given', 'xray=yes');
  return {
    figures: [
      ...scaling(),
      startUp('`belfry --help`', belfryCommand('--help')),
      startUp('A query on asia', query),
      { name: "The functions' shared bundle", value: round(bytes / 1e6), unit: 'MB' },
      ...readdirSync('functions').flatMap((file) => (file.endsWith('.ts') ? bundle(file.slice(0, -3)) : [])),
    ],
  };
}
