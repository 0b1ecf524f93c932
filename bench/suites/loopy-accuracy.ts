// The error of loopy propagation against exact inference on the UAI 2014 problems, by the size of the clusters.
import { readdirSync } from 'node:fs';
import { isInputError } from '../../shared/errors.js';
import { loadBelfry, referencePath } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';

const CLUSTERS = [undefined, 4, 8, 12];

export default async function (): Promise<Results> {
  const { infer, loadModel } = await loadBelfry();
  const figures: Figure[] = [];
  for (const file of readdirSync(referencePath('uai')).filter((name) => name.endsWith('.uai'))) {
    const [model, evidence] = [
      await loadModel(referencePath('uai', file)),
      referencePath('uai', `${file}.evid`),
    ];
    const exact = await infer(model, { evidence, method: 'exact' });
    const truth = Object.values(exact.marginals ?? {}).map((states) => Object.values(states));
    for (const maxCluster of CLUSTERS) {
      const name = `${file}, ${maxCluster ? `--max-cluster ${maxCluster}` : 'Bethe graph'}`;
      const loopy = await infer(model, { evidence, method: 'loopy', maxCluster }).catch((error: unknown) => {
        if (!isInputError(error)) throw error;
        figures.push({ name, value: error.message });
      });
      if (!loopy) continue;
      const errors = Object.values(loopy.marginals ?? {}).map((states, variable) =>
        Math.max(
          ...Object.values(states).map((probability, state) =>
            Math.abs(probability - truth[variable][state]),
          ),
        ),
      );
      const mean = errors.reduce((sum, error) => sum + error) / errors.length;
      const [meanText, worstText, logZText] = [mean, Math.max(...errors), loopy.logZ - exact.logZ].map(
        (value) => value.toFixed(3),
      );
      figures.push({
        name,
        value: `mean ${meanText}, worst ${worstText}, ln Z ${logZText}${loopy.converged ? '' : ', not converged'}`,
      });
    }
  }
  return { figures };
}
