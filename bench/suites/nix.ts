// Nix (2015), chapter 8: the divergence of learned models from a known DAG-200-5. Redraws docs/images/nix.svg.
import { timeProcess, cachePath, loadBelfry } from '../support/measure.js';
import { python } from '../support/peers.js';
import type { Results } from '../support/results.js';

const TEST_ROWS = 50_000;
const SAMPLE_SIZES = [120, 300, 1000, 3000];
/** The sample sizes at which the number of trees is varied. */
const SWEPT_SIZES = [120, 1000];
const TREE_COUNTS = [1, 2, 5, 10, 20, 50];
const PLOT = 'docs/images/nix.svg';

type Learner = 'chow-liu' | 'bagged-trees' | 'tree-mixture';

/** With no `trees`, the learner had its default options. */
interface Point {
  learner: Learner;
  rows: number;
  trees?: number;
  bits: number;
  standardError: number;
}

export default async function run(): Promise<Results> {
  const { generateNetwork, learn, runJob } = await loadBelfry();
  const truth = generateNetwork({ variables: 200, maxParents: 5 });
  const draw = async (rows: number, seed: number): Promise<string> => {
    const output = cachePath(`dag-200-5-${rows}-${seed}.csv`);
    await runJob('sample', [], { model: truth, rows, seed }, { output });
    return output;
  };
  const test = await draw(TEST_ROWS, 0);

  const points: Point[] = [];
  for (const rows of SAMPLE_SIZES) {
    const training = await draw(rows, 1);
    const measure = async (
      learner: Learner,
      options: { trees?: number; restarts?: number } = {},
    ): Promise<void> => {
      const { model } = await learn(learner, training, options as object);
      // A state that the sample lacks would be summed out of the test rows, and flatter the model.
      const constant = model.variables.filter(({ states }) => states.length < 2).length;
      if (constant > 0) throw new Error(`${constant} variables are constant in ${rows} rows.`);
      const { summary } = await runJob('score', test, { model, against: truth, format: 'none', top: 0 });
      const [bits, standardError] = [summary.klDivergence, summary.standardError].map(
        (nats) => Number(nats) / Math.LN2,
      );
      points.push({ learner, rows, trees: options.trees, bits, standardError });
    };
    for (const learner of ['chow-liu', 'bagged-trees', 'tree-mixture'] as const) await measure(learner);
    for (const trees of SWEPT_SIZES.includes(rows) ? TREE_COUNTS : []) {
      await measure('bagged-trees', { trees });
      await measure('tree-mixture', { trees, restarts: 1 });
    }
  }

  timeProcess(
    [python('science', ['matplotlib==3.11.2']), 'bench/support/plot_nix.py', PLOT],
    1,
    JSON.stringify(points),
  );
  return {
    figures: points.map(({ learner, rows, trees, bits, standardError }) => ({
      name: `DAG-200-5, ${rows} rows, ${learner}${trees ? ` --trees ${trees}` : ''}: KL divergence`,
      value: `${bits.toFixed(2)} ± ${standardError.toFixed(2)}`,
      unit: 'bits',
    })),
  };
}
