import type { Codes } from '../../kernels/codes.js';

/** Some rows, with a column for each variable. A missing cell has its variable's arity as its code. */
export interface Batch {
  rows: number;
  columns: readonly Codes[];
}

/** One row: a state for each variable, or UNKNOWN. */
export type Row = Int32Array;
export const UNKNOWN = -1;

/** Returns a completed row, good until the next call. Each random choice has its own lane of `uniform`. */
export type Sampler = (uniform: (lane: number) => number) => Row;

/**
 * What a distribution makes of a batch. Its methods take the number of a row that has some probability,
 * and return a value for each state of each variable, laid out by `offsets` and good until the next call.
 */
export interface Observation {
  /** ln P(known cells) + `logZ`. This one takes any row. */
  logWeight(row: number): number;
  /** P(state | known cells), for these missing cells. */
  posteriors(row: number, wanted: readonly number[]): Float64Array;
  /**
   * For each known cell, ln P(the row with that state in the cell) - ln P(the row). The model must
   * have no zeros.
   */
  gains(row: number): Float64Array;
  /** Draws the missing cells given the known. */
  sampler(row: number): Sampler;
}

/** A generative model, ready for queries. None builds a joint table. */
export interface Distribution {
  readonly arities: Int32Array;
  /** Where each variable's states begin in a vector over all states, and last that vector's length. */
  readonly offsets: Int32Array;
  /** The logarithm of the total weight: 0 but for a Markov network, where only a likelihood needs it. */
  readonly logZ: number;
  /** A running count of the table entries that inference on a network has visited. */
  readonly work: number;
  observe(batch: Batch): Observation;
}

export function rowOf({ columns }: Batch, arities: Int32Array, row: number): Row {
  const states = new Int32Array(arities.length);
  for (let variable = 0; variable < states.length; variable++) {
    const code = columns[variable][row];
    states[variable] = code === arities[variable] ? UNKNOWN : code;
  }
  return states;
}

/** The column of one row that holds each code. Columns are read-only, so all batches share these. */
const loneCells: Codes[] = [];

export function batchOf(row: Row, arities: Int32Array): Batch {
  const columns: Codes[] = [];
  row.forEach((state, variable) => {
    const code = state === UNKNOWN ? arities[variable] : state;
    columns.push((loneCells[code] ??= Uint32Array.of(code)));
  });
  return { rows: 1, columns };
}

/** For each row that has any, its missing variables in order. */
export function findGaps({ columns }: Batch, arities: Int32Array): Map<number, number[]> {
  const gaps = new Map<number, number[]>();
  columns.forEach((codes, variable) => {
    for (
      let row = codes.indexOf(arities[variable]);
      row >= 0;
      row = codes.indexOf(arities[variable], row + 1)
    ) {
      const list = gaps.get(row);
      if (list) list.push(variable);
      else gaps.set(row, [variable]);
    }
  });
  return gaps;
}

/**
 * The position, counted from `from`, of the greatest of `count` values. Of values that differ only by
 * rounding, the first wins.
 */
export function argMax(values: Float64Array, from: number, count: number, rounding = 1e-12): number {
  let best = 0;
  for (let at = 1; at < count; at++) if (values[from + at] > values[from + best] + rounding) best = at;
  return best;
}

/** The position, counted from `from`, that a uniform draw picks among weights. A zero is never picked. */
export function pick(weights: Float64Array, from: number, count: number, uniform: number): number {
  let total = 0;
  for (let at = 0; at < count; at++) total += weights[from + at];
  let [rest, last] = [uniform * total, 0];
  for (let at = 0; at < count; at++) {
    if (weights[from + at] === 0) continue;
    if ((rest -= weights[from + at]) < 0) return at;
    last = at;
  }
  return last;
}
