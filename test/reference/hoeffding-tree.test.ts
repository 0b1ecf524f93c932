import { expect, it } from 'vitest';
import { learn, predict } from '../../shared/index.js';
import { generateSpectra } from '../../shared/data/spectra.js';
import { referencePath } from '../support/reference.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

// The peers' figures are those of `npm run bench -- hoeffding-accuracy`: MOA 2024.07.0, then river 0.26.1.
it.each([
  ['streams/elec.csv.gz', 'class', 0.7794, 0.7734],
  ['streams/weather.csv.gz', 'target', 0.7343, 0.7354],
  ['tables/letter.arff.gz', 'class', 0.6346, 0.6323],
  ['tables/segment.arff.gz', 'class', 0.7801, 0.7779],
  ['tables/mushroom.arff.gz', 'class', 0.9824, 0.981],
])('is at most a point below MOA and river on %s', async (file, target, moa, river) => {
  const { prequentialAccuracy } = await learn('hoeffding-tree', referencePath(file), { target });
  expect(prequentialAccuracy).toBeGreaterThan(Math.max(moa, river) - 0.01);
});

it('finds the known baseline on electricity, and gains there from --drift', async () => {
  const run = (drift) =>
    learn('hoeffding-tree', referencePath('streams/elec.csv.gz'), { target: 'class', drift });
  const [plain, drifting] = [await run(false), await run(true)];
  expect(plain.lastLabelAccuracy).toBeCloseTo(0.853, 3);
  expect(drifting.prequentialAccuracy).toBeGreaterThan(plain.prequentialAccuracy);
});

it('is within two points of a batch tree on spectra', async () => {
  const write = (name, options) => scratch.write(name, Buffer.concat([...generateSpectra(options)]));
  const { model } = await learn('hoeffding-tree', write('train.csv', { rows: 125_000, bands: 15 }), {
    target: 'class',
  });
  const { accuracy } = await predict(model, write('test.csv', { rows: 50_000, bands: 15, seed: 1 }));
  // scikit-learn's figure, from `npm run bench -- hoeffding-spectra`.
  expect(accuracy).toBeGreaterThan(0.8982 - 0.02);
});
