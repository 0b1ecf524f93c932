import { MOST_STATES } from '../limits.js';

/** Counting stops being exact past this many letters in all, so that long texts cannot fill the memory. */
const MOST_LETTERS = 2 ** 22;
/** No longer text can be a state. */
export const LONGEST_STATE = MOST_LETTERS / MOST_STATES;

/**
 * How often texts occur, in bounded memory (Misra and Gries 1982). Up to MOST_STATES distinct texts the
 * counts are exact. Beyond, each is at most `error` too low, and `error` is below total / MOST_STATES.
 */
export interface Tally {
  counts: Map<string, number>;
  error: number;
}

export const emptyTally = (): Tally => ({ counts: new Map(), error: 0 });

export function addToTally({ counts }: Tally, text: string, count: number): void {
  counts.set(text, (counts.get(text) ?? 0) + count);
}

/** Brings a tally back within its bound, by taking as much from every count as removes the surplus. */
export function trimTally(tally: Tally): void {
  if (tally.counts.size <= MOST_STATES) return;
  const cut = Float64Array.from(tally.counts.values()).sort()[tally.counts.size - MOST_STATES - 1];
  const kept = new Map<string, number>();
  for (const [text, count] of tally.counts) if (count > cut) kept.set(text, count - cut);
  tally.counts = kept;
  tally.error += cut;
}

export function mergeTally(into: Tally, more: Tally): void {
  for (const [text, count] of more.counts) addToTally(into, text, count);
  into.error += more.error;
  trimTally(into);
}
