// Test-then-train accuracy on public data, beside MOA and river with their defaults.
import assert from 'node:assert/strict';
import { percent } from '../support/hoeffding.js';
import { loadBelfry, referencePath } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';
import { MOA, referenceArff, RIVER, runMoa, runRiver } from '../support/stream-peers.js';

const TARGETS = {
  'streams/elec.csv.gz': 'class',
  'streams/weather.csv.gz': 'target',
  'tables/letter.arff.gz': 'class',
  'tables/segment.arff.gz': 'class',
  'tables/mushroom.arff.gz': 'class',
};

export default async function run(): Promise<Results> {
  const { learn } = await loadBelfry();
  const figures: Figure[] = [];
  for (const [file, target] of Object.entries(TARGETS)) {
    const plain = await learn('hoeffding-tree', referencePath(file), { target });
    const drifting = await learn('hoeffding-tree', referencePath(file), { target, drift: true });
    const arff = await referenceArff(file);
    const [moa, river] = [runMoa('prequential', '', arff).answer, runRiver(arff).answer];
    assert.deepEqual([moa.rows, river.rows], [plain.rows, plain.rows]);
    const figure = (of: string, share: number): Figure => ({
      name: `Test-then-train accuracy on ${file.split(/[/.]/)[1]}: ${of}`,
      value: percent(share),
      unit: '%',
    });
    const least = Math.max(moa.prequential, river.prequential) - 0.01;
    figures.push(
      {
        ...figure('Belfry', plain.prequentialAccuracy),
        target: 'at most a point below either peer',
        isMet: plain.prequentialAccuracy >= least,
      },
      figure('Belfry with --drift', drifting.prequentialAccuracy),
      figure(MOA, moa.prequential),
      figure(RIVER, river.prequential),
      figure('majority class', plain.majorityAccuracy),
      figure('last label', plain.lastLabelAccuracy),
    );
  }
  return { figures };
}
