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
  /** ln P(known cells) for each row. */
  logLikelihoods: Float64Array;
  /** P(state | known cells), for these missing cells. */
  posteriors(row: number, wanted: readonly number[]): Float64Array;
  /**
   * For each known cell, ln P(the row with that state in the cell) - ln P(the row). Gains that are not
   * positive may be understated. The model must have no zeros.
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
  observe(batch: Batch): Observation;
}

/** Where each of some runs begins when they lie end to end, and last their total length. */
export function offsetsOf(lengths: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let at = 0; at < lengths.length; at++) offsets[at + 1] = offsets[at] + lengths[at];
  return offsets;
}

export function rowOf({ columns }: Batch, arities: Int32Array, row: number): Row {
  const states = new Int32Array(arities.length);
  for (let variable = 0; variable < states.length; variable++) {
    const code = columns[variable][row];
    states[variable] = code === arities[variable] ? UNKNOWN : code;
  }
  return states;
}

export function batchOf(row: Row, arities: Int32Array): Batch {
  const codes = Uint32Array.from(row, (state, variable) => (state === UNKNOWN ? arities[variable] : state));
  return { rows: 1, columns: Array.from(row, (_, variable) => codes.subarray(variable, variable + 1)) };
}

/** For each row that has any, its missing variables in order; and whether each column has a missing cell. */
export function findGaps(
  { rows, columns }: Batch,
  arities: Int32Array,
): { missing: Map<number, number[]>; hasGaps: boolean[] } {
  const missing = new Map<number, number[]>();
  const hasGaps = columns.map((codes, variable) => {
    const first = codes.indexOf(arities[variable]);
    for (let row = first; row >= 0 && row < rows; row++) {
      if (codes[row] !== arities[variable]) continue;
      const list = missing.get(row);
      if (list) list.push(variable);
      else missing.set(row, [variable]);
    }
    return first >= 0;
  });
  return { missing, hasGaps };
}

/**
 * The position, counted from `from`, of the greatest of `count` values. Of values that differ only by
 * rounding, the first wins.
 */
export function argMax(values: Float64Array, from: number, count: number): number {
  let best = 0;
  for (let at = 1; at < count; at++) if (values[from + at] > values[from + best] + 1e-12) best = at;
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
