/**
 * Where EM starts. A tree fitted to a random share of the rows memorises them and keeps them, so the rows are
 * first sorted by a mixture of trees with no edges, which has too few parameters for that and is quick to fit.
 * But trees that differ only in their edges are cut across by such clusters, and are better found unsorted.
 */
import type { Job } from '../../engine/contract.js';
import type { WeightableRows } from '../weighted-trees/rows.js';
import { iterate, withoutValidation } from './iterate.js';
import type { Mixture } from './mixture.js';

const ITERATIONS = 10;
/** A tree that is split in the last few iterations would have no time to find rows of its own. */
const SETTLING_ITERATIONS = 3;
const SMOOTHING = { smoothing: 0, pseudocount: 16 };
/** A tree with less than this share of an average tree's rows is given up. */
const STARVED = 0.05;

export type EmJob = Job<{ seed: number; maxIterations: number }>;

export interface Origin {
  /** Which of the seed's random starts. */
  number: number;
  isSorted: boolean;
}

type Key = NonNullable<Mixture['jogged']>['key'];

function randomMixture(size: number, key: Key): Mixture {
  const trees = Array.from({ length: size }, (_, tree) => ({ tree }));
  return { weights: trees.map(() => 1 / size), parts: [], jogged: { key, trees }, masses: [], logPrior: 0 };
}

/** Each starved tree starts again as one half of a heavy one. */
function reviveStarved(mixture: Mixture, key: Key): Mixture {
  const weights = [...mixture.weights];
  const heaviestFirst = [...weights.keys()].sort((a, b) => weights[b] - weights[a] || a - b);
  const starved = heaviestFirst.filter((tree) => weights[tree] * weights.length < STARVED);
  const trees = starved.slice(0, weights.length - starved.length).flatMap((tree, at) => {
    const from = heaviestFirst[at];
    weights[tree] = weights[from] = (weights[tree] + weights[from]) / 2;
    return [tree, from].map((half) => ({ tree: half, from }));
  });
  return { ...mixture, weights, jogged: { key, trees } };
}

export async function findStarts(
  job: EmJob,
  data: WeightableRows,
  wanted: readonly (Origin & { trees: number })[],
  label: string,
): Promise<Mixture[]> {
  const { seed, maxIterations } = job.options;
  const random = wanted.map(({ trees, number }) => randomMixture(trees, [seed, number]));
  const toSort = [...wanted.keys()].filter((at) => wanted[at].isSorted && wanted[at].trees > 1);
  const iterations = toSort.length === 0 ? 0 : Math.min(ITERATIONS, maxIterations);
  const sorted = await job.loop(
    { done: 0, mixtures: toSort.map((at) => random[at]) },
    ({ done }) => done === iterations,
    async ({ done, mixtures }) => {
      const steps = mixtures.map((mixture) => ({
        mixture,
        settings: { ...SMOOTHING, trees: mixture.weights.length },
        isEdgeless: true,
      }));
      const stepped = await iterate(job, withoutValidation(data), steps, `${label}: sorting the rows`);
      job.release(mixtures.flatMap(({ parts }) => parts));
      const isSettling = iterations - done <= SETTLING_ITERATIONS;
      return {
        done: done + 1,
        mixtures: stepped.map(({ next }, at) =>
          isSettling ? next : reviveStarved(next, [seed, wanted[toSort[at]].number, done]),
        ),
      };
    },
  );
  return random.map((mixture, at) => (toSort.includes(at) ? sorted.mixtures[toSort.indexOf(at)] : mixture));
}
