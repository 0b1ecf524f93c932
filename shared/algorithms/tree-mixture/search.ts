/** Choosing the size and the smoothing on the validation rows, and among restarts. */
import type { WeightableRows } from '../weighted-trees/rows.js';
import { mostTrees, treesPerMapper, treeWork } from '../weighted-trees/shuffle.js';
import { iterate, withoutValidation } from './iterate.js';
import { dropEmptied, type Mixture, type Settings } from './mixture.js';
import { runEm, type Run } from './runs.js';
import { findStarts, type EmJob, type Origin } from './start.js';
import { validate } from './validate.js';

const SIZES = [1, 2, 3, 4, 6, 8, 16, 32, 64, 128];
/** Sizes up to this are tried side by side, and larger ones one at a time. */
const SMALL = 16;
/** Mixtures up to this size also get unsorted starts. Larger ones have trees to spare for a poor start. */
const MOST_UNSORTED = 8;
const FEWEST_ROWS_A_TREE = 20;
/** Past `SMALL`, a size is tried only if an iteration takes less work than this: about a second. */
const MOST_ITERATION_WORK = 1e9;
/** The share of the likelihood that each of these must add. */
const WORTH_MORE_TREES = 3e-4;
const WORTH_AVERAGING = 3e-3;
const WORTH_A_CHANGE = 1e-4;
/** Where each kind of smoothing starts, the factor by which it moves, and its bounds. */
const DIALS = {
  smoothing: { start: 16, factor: 4, least: 1 / 4, most: 4096 },
  pseudocount: { start: 1, factor: 8, least: 1 / 64, most: 4096 },
};
/** Restarts matter to small mixtures, which are also cheap: there are as many as make about this many trees. */
const RESTARTED_TREES = 48;
const MOST_RESTARTS = 8;

type Dial = keyof typeof DIALS;

/** What the user has settled. The rest is chosen. */
export interface Wishes extends Partial<Settings> {
  variables: number;
  bags: number;
  restarts?: number;
}

const beats = (score: number, rival: number, margin: number): boolean =>
  score > rival + margin * Math.abs(rival);

const hasBothStarts = (trees: number): boolean => trees > 1 && trees <= MOST_UNSORTED;

const isSame = (a: Settings, b: Settings): boolean =>
  a.trees === b.trees && a.smoothing === b.smoothing && a.pseudocount === b.pseudocount;

/** The first of the runs that no later one beats by the margin. The others are freed. */
function pickRun(job: EmJob, runs: readonly Run[], margin: number): Run {
  const best = runs.reduce((leader, run) => (beats(run.score, leader.score, margin) ? run : leader));
  const partsOf = ({ start, mixture }: Run): Mixture['parts'] => [...start.parts, ...mixture.parts];
  const kept = new Set(partsOf(best));
  job.release(runs.flatMap(partsOf).filter((part) => !kept.has(part)));
  return best;
}

async function runFresh(
  job: EmJob,
  data: WeightableRows,
  wanted: readonly (Settings & Origin)[],
  label: string,
): Promise<Run[]> {
  if (wanted.length === 0) return [];
  const starts = await findStarts(job, data, wanted, label);
  const runs = wanted.map(({ trees, smoothing, pseudocount, isSorted }, at) => ({
    settings: { trees, smoothing, pseudocount },
    start: starts[at],
    isSorted,
  }));
  return runEm(job, data, runs, label);
}

function allowedSizes(data: WeightableRows, { variables, bags }: Wishes): number[] {
  const { counting, spanning } = treeWork(data);
  const most = Math.min(
    data.training.rows / FEWEST_ROWS_A_TREE,
    Math.max(SMALL, MOST_ITERATION_WORK / (counting + spanning)),
    mostTrees(variables) / bags,
    treesPerMapper(data),
  );
  return SIZES.filter((size) => size === 1 || size <= most);
}

/**
 * Turns the dials up and down until no turn helps, judging a turn by one more iteration of the run. The run is
 * then repeated from its start with the new settings, and the better of the two is kept.
 */
async function tune(job: EmJob, data: WeightableRows, run: Run, dials: readonly Dial[]): Promise<Run> {
  const label = `Smoothing ${run.settings.trees} trees`;
  const { settings } = await job.loop(
    { settings: run.settings, score: run.score, tried: [] as Settings[], isDone: dials.length === 0 },
    ({ isDone }) => isDone,
    async (state) => {
      const turned = dials.flatMap((dial) => {
        const { factor, least, most } = DIALS[dial];
        return [state.settings[dial] / factor, state.settings[dial] * factor]
          .filter((value) => value >= least && value <= most)
          .map((value) => ({ ...state.settings, [dial]: value }));
      });
      const fresh = [state.settings, ...turned].filter(
        (one) => !state.tried.some((other) => isSame(one, other)),
      );
      if (fresh.length === 0) return { ...state, isDone: true };
      const steps = fresh.map((one) => ({ mixture: run.mixture, settings: one }));
      const stepped = await iterate(job, withoutValidation(data), steps, label);
      const scores = (
        await validate(
          job,
          data,
          stepped.map(({ next }) => [next]),
        )
      ).map(({ mean }) => mean);
      job.release(stepped.flatMap(({ next }) => next.parts));

      const here = state.tried.length === 0 ? scores[0] : state.score;
      const top = scores.indexOf(Math.max(...scores));
      const tried = [...state.tried, ...fresh];
      if (!beats(scores[top], here, WORTH_A_CHANGE)) return { ...state, isDone: true };
      return { settings: fresh[top], score: scores[top], tried, isDone: false };
    },
  );
  if (isSame(settings, run.settings)) return run;
  return pickRun(job, [run, ...(await runEm(job, data, [{ ...run, settings }], label))], 0);
}

/** Tries the small sizes, then alternates tuning the smoothing with trying larger sizes, while those win. */
async function choose(
  job: EmJob,
  data: WeightableRows,
  first: Settings,
  sizes: number[],
  dials: Dial[],
): Promise<Run> {
  const trySizes = (settings: Settings, some: number[]): Promise<Run[]> => {
    const wanted = some.flatMap((trees) =>
      (hasBothStarts(trees) ? [true, false] : [true]).map((isSorted) => ({
        ...settings,
        trees,
        number: 0,
        isSorted,
      })),
    );
    return runFresh(
      job,
      data,
      wanted,
      `Trying ${some.length > 1 ? `${some[0]} to ` : ''}${some.at(-1)} trees`,
    );
  };
  const opening = sizes.filter((size, at) => at === 0 || size <= SMALL);
  const isTried = (settings: Settings): boolean =>
    opening.some((trees) => isSame(settings, { ...first, trees }));
  const opened = await job.once(async () =>
    tune(job, data, pickRun(job, await trySizes(first, opening), WORTH_MORE_TREES), dials),
  );
  const last = await job.loop(
    { run: opened, isDone: false },
    ({ isDone }) => isDone,
    async ({ run }) => {
      const { settings } = run;
      const larger = sizes.filter(
        (trees) =>
          trees > settings.trees &&
          trees <= Math.max(SMALL, 2 * settings.trees) &&
          !isTried({ ...settings, trees }),
      );
      const best = pickRun(job, [run, ...(await trySizes(settings, larger))], WORTH_MORE_TREES);
      return best === run
        ? { run, isDone: true }
        : { run: await tune(job, data, best, dials), isDone: false };
    },
  );
  return last.run;
}

/** The best `fewest` of some runs, best first; or more of them, where their average is clearly likelier. */
async function pickAverage(
  job: EmJob,
  data: WeightableRows,
  runs: readonly Run[],
  fewest: number,
  most: number,
): Promise<Run[]> {
  const ranked = runs.toSorted((a, b) => b.score - a.score);
  const counts = [...new Set([fewest, Math.max(fewest, Math.ceil(most / 2)), most])];
  if (counts.length === 1) return ranked.slice(0, fewest);
  const mixtures = ranked.map(({ mixture }) => dropEmptied(mixture));
  const scores = await validate(
    job,
    data,
    counts.map((count) => mixtures.slice(0, count)),
  );
  const best = scores.reduce(
    (leader, { mean }, at) => (beats(mean, scores[leader].mean, WORTH_AVERAGING) ? at : leader),
    0,
  );
  return ranked.slice(0, counts[best]);
}

/** The runs whose mixtures are to be averaged, best first. */
export function searchMixtures(job: EmJob, data: WeightableRows, wishes: Wishes): Promise<Run[]> {
  return job.once(async () => {
    const { bags, pseudocount = DIALS.pseudocount.start } = wishes;
    // A pseudocount of 0 asks for maximum likelihood, so it turns the other smoothing off too.
    const { smoothing = pseudocount === 0 ? 0 : DIALS.smoothing.start } = wishes;
    const first = { trees: wishes.trees ?? 1, smoothing, pseudocount };
    const dials = (['smoothing', 'pseudocount'] as const).filter(
      (dial) => wishes[dial] === undefined && first[dial] > 0,
    );
    const sizes = wishes.trees === undefined ? allowedSizes(data, wishes) : [wishes.trees];
    const isOpen = data.validation.rows > 0 && (sizes.length > 1 || dials.length > 0);
    const chosen = isOpen ? await choose(job, data, first, sizes, dials) : undefined;

    const settings = chosen?.settings ?? first;
    const usual =
      settings.trees === 1 ? 1 : Math.min(MOST_RESTARTS, Math.ceil(RESTARTED_TREES / settings.trees / bags));
    const restarts = wishes.restarts ?? usual;
    const wanted = Array.from({ length: bags * restarts }, (_, number) => {
      const isOtherKind = hasBothStarts(settings.trees) && (number % restarts) % 2 === 1;
      return { ...settings, number, isSorted: (chosen?.isSorted ?? true) !== isOtherKind };
    });
    // The search's own run was start 0.
    const known = chosen ? [chosen] : [];
    const runs = [
      ...known,
      ...(await runFresh(job, data, wanted.slice(known.length), `Fitting ${settings.trees} trees`)),
    ];
    // Averaging restarts costs no more work but makes more trees, so it is only for a size left open.
    const mayAverage = chosen && wishes.trees === undefined && wishes.restarts === undefined;
    const room = Math.max(bags, Math.floor(mostTrees(wishes.variables) / settings.trees));
    return pickAverage(job, data, runs, bags, mayAverage ? Math.min(runs.length, room) : bags);
  });
}
