// The density estimation benchmark, against the mixtures of trees of Rooshenas and Lowd (2014, table 1).
import { describe, expect, it } from 'vitest';
import { learn, runJob } from '../../shared/index.js';
import { referencePath } from '../support/reference.js';

describe.each([
  ['nltcs', -6.01, -6.759],
  ['plants', -12.95, -16.524],
  ['baudio', -40.08, -44.375],
  ['dna', -85.14, -87.735],
  ['bbc', -261.84, -261.767],
])('%s', (set, publishedMixture, chowLiu) => {
  const [training, validation, test] = ['train', 'valid', 'test'].map((part) =>
    referencePath('density', `${set}.${part}.data.gz`),
  );
  const testLikelihood = async ({ model }) =>
    (await runJob('score', test, { model, format: 'none' })).summary.meanLogLikelihood;
  let learned;
  const byDefault = () => (learned ??= learn('tree-mixture', training, { validation }));

  it('is within 0.1 nat of the published mixture with default options', async () => {
    expect(await testLikelihood(await byDefault())).toBeGreaterThan(publishedMixture - 0.1);
  });

  it('beats the published mixture with bags', async () => {
    // These are what the search would choose again.
    const { trees, mixtures, smoothing, pseudocount } = await byDefault();
    const options = {
      trees: Math.ceil(trees / mixtures),
      smoothing,
      pseudocount,
      validation,
      bags: 3,
      restarts: 1,
    };
    expect(await testLikelihood(await learn('tree-mixture', training, options))).toBeGreaterThan(
      publishedMixture,
    );
  });

  it('beats one tree with bagged trees', async () => {
    expect(await testLikelihood(await learn('bagged-trees', training, { trees: 20 }))).toBeGreaterThan(
      chowLiu,
    );
  });
});
