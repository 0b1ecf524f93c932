// Test log-likelihood on the density estimation benchmark. The test files are read only to score.
import { belfryCommand, cachePath, loadBelfry, referencePath, timeProcess } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';

const BAGS = 10;
/** The mixture of trees of Rooshenas and Lowd (2014, table 1), and the best published figure that we know. */
const PUBLISHED = {
  nltcs: { mixture: -6.01, best: -6.0 },
  plants: { mixture: -12.95, best: -12.54 },
  baudio: { mixture: -40.08, best: -39.77 },
  dna: { mixture: -85.14, best: -79.06 },
  bbc: { mixture: -261.84, best: -248.93 },
};

export default async function run(): Promise<Results> {
  const { runJob } = await loadBelfry();
  const figures: Figure[] = [];
  for (const [set, { mixture, best }] of Object.entries(PUBLISHED)) {
    const [training, validation, test] = ['train', 'valid', 'test'].map((part) =>
      referencePath('density', `${set}.${part}.data.gz`),
    );
    const model = cachePath(`density-${set}.json`);
    const measure = async (
      learner: string,
      ...flags: (string | number)[]
    ): Promise<{ value: number; seconds: number; trees: number }> => {
      const { seconds, stdout } = timeProcess(
        belfryCommand('learn', learner, training, '-o', model, '--json', ...flags),
        1,
      );
      const { summary } = await runJob('score', test, { model, format: 'none' });
      return {
        value: Number(summary.meanLogLikelihood?.toFixed(3)),
        seconds,
        trees: (JSON.parse(stdout) as { trees: number }).trees,
      };
    };
    const bagged = await measure('bagged-trees');
    const plain = await measure('tree-mixture', '--validation', validation);
    const averaged = await measure('tree-mixture', '--validation', validation, '--bags', BAGS);
    figures.push(
      { name: `${set}, bagged-trees: test log-likelihood`, value: bagged.value, unit: 'nats' },
      {
        name: `${set}, tree-mixture (${plain.trees} trees): test log-likelihood`,
        value: plain.value,
        unit: 'nats',
        target: `at most 0.1 below ${mixture}`,
        isMet: plain.value >= mixture - 0.1,
      },
      {
        name: `${set}, tree-mixture: time`,
        value: Number(plain.seconds.toFixed(1)),
        unit: 's',
        target: 'under 60 s',
        isMet: plain.seconds < 60,
      },
      {
        name: `${set}, --bags ${BAGS} (${averaged.trees} trees): test log-likelihood`,
        value: averaged.value,
        unit: 'nats',
        target: `above ${mixture} (the best published is ${best})`,
        isMet: averaged.value > mixture,
      },
      { name: `${set}, --bags ${BAGS}: time`, value: Number(averaged.seconds.toFixed(1)), unit: 's' },
    );
  }
  return { figures };
}
