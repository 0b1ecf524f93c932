// Ten million rows under a memory budget that binds, and a tenth of them, to show that memory stays flat.
import { statSync } from 'node:fs';
import { percent } from '../support/hoeffding.js';
import { belfryCommand, cachePath, timeProcess } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';
import { spectraCsv } from '../support/stream-peers.js';

const BUDGET = 8;
const BANDS = 9;

export default async function run(): Promise<Results> {
  const figures: Figure[] = [];
  const model = cachePath('budgeted-tree.json');
  for (const rows of [1_000_000, 10_000_000]) {
    const file = await spectraCsv({ rows, bands: BANDS });
    const flags = ['--target', 'class', '--memory-budget', BUDGET, '-o', model, '--json'];
    const { seconds, peakMegabytes, stdout } = timeProcess(
      belfryCommand('learn', 'hoeffding-tree', file, ...flags),
      1,
    );
    const summary = JSON.parse(stdout) as Record<string, number>;
    const name = `Hoeffding tree, ${rows.toLocaleString('en')} × ${BANDS}, --memory-budget ${BUDGET}`;
    const megabytes = statSync(model).size / 2 ** 20;
    figures.push(
      {
        name: `${name}: model file`,
        value: Number(megabytes.toFixed(2)),
        unit: 'MB',
        target: `at most ${BUDGET} MB`,
        isMet: megabytes <= BUDGET,
      },
      {
        name: `${name}: active leaves`,
        value: `${summary.leaves - summary.inactiveLeaves} of ${summary.leaves}`,
      },
      { name: `${name}: test-then-train accuracy`, value: percent(summary.prequentialAccuracy), unit: '%' },
      { name: `${name}: peak memory of the process`, value: Math.round(peakMegabytes), unit: 'MB' },
      { name: `${name}: time`, value: Number(seconds.toFixed(1)), unit: 's' },
    );
  }
  return { figures };
}
