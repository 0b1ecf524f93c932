import { expect, it } from 'vitest';
import { learn, runJob } from '../../shared/index.js';
import { referencePath } from '../support/reference.js';

// Computed with NumPy: structure from raw counts, add-one parameters, rooted at the first column.
it.each([
  ['nltcs', -6.759],
  ['plants', -16.524],
  ['baudio', -44.375],
  ['dna', -87.735],
  ['bbc', -261.767],
])('scores the test rows of %s at %f', async (name, expected) => {
  const { model } = await learn('chow-liu', referencePath('density', `${name}.train.data.gz`));
  const { summary } = await runJob('score', referencePath('density', `${name}.test.data.gz`), { model });
  expect(Math.abs(summary.meanLogLikelihood - expected), `${summary.meanLogLikelihood}`).toBeLessThan(0.01);
});
