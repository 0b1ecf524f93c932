/** KL(truth ‖ model) is the mean of ln truth(row) − ln model(row) over rows drawn from the truth. */
import type { Encoding } from '../../data/table.js';
import type { Batch } from '../../models/queries/distribution.js';

/** A count, a mean and a sum of squared deviations, which merge without cancellation (Chan, Golub and LeVeque). */
export interface Moments {
  count: number;
  mean: number;
  squares: number;
}

export const noMoments = (): Moments => ({ count: 0, mean: 0, squares: 0 });

export function addMoments(sum: Moments, mean: number, count = 1, squares = 0): void {
  if (count === 0) return;
  const [gap, share] = [mean - sum.mean, count / (sum.count + count)];
  sum.squares += squares + gap * gap * sum.count * share;
  sum.mean += gap * share;
  sum.count += count;
}

/** The mean and its standard error. Each is null where it does not exist, or `isFinite` says that it is not. */
export function summariseDivergence(
  parts: readonly Moments[],
  isFinite: boolean,
): { klDivergence: number | null; standardError: number | null } {
  const total = noMoments();
  for (const { mean, count, squares } of parts) addMoments(total, mean, count, squares);
  const { count, mean, squares } = total;
  return {
    klDivergence: isFinite ? mean : null,
    standardError: isFinite && count > 1 ? Math.sqrt(squares / (count - 1) / count) : null,
  };
}

export interface Reading {
  encoding: Encoding;
  batch: Batch;
}

/**
 * One model's rows, less the cells that are unknown to another. A model that sums out more cells gives a
 * higher likelihood, so the two must be compared on the same. If nothing changes, the result is `batch`.
 */
export function keepSharedCells({ encoding, batch }: Reading, other: Reading): Batch {
  const theirs = new Map(other.encoding.positions.map((position, variable) => [position, variable]));
  const columns = batch.columns.map((codes, variable) => {
    const [arity, twin] = [
      encoding.variables[variable].states.length,
      theirs.get(encoding.positions[variable]),
    ];
    if (twin === undefined) return codes.map(() => arity);
    const [known, unknown] = [other.batch.columns[twin], other.encoding.variables[twin].states.length];
    if (!known.includes(unknown)) return codes;
    return codes.map((code, at) => (known[at] === unknown ? arity : code));
  });
  return columns.every((codes, at) => codes === batch.columns[at]) ? batch : { rows: batch.rows, columns };
}

/** The columns that two models read but cut into different bins, so that their probabilities differ in kind. */
export function findOtherBins(first: Encoding, second: Encoding): string[] {
  const edges = new Map(
    second.positions.map((position, at) => [position, String(second.variables[at].binEdges)]),
  );
  return first.variables
    .filter(({ binEdges }, at) => {
      const position = first.positions[at];
      return position >= 0 && edges.has(position) && edges.get(position) !== String(binEdges);
    })
    .map(({ name }) => name);
}
