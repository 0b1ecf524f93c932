import { decode, encode } from './store.js';

/** A finished call and its result, or one still open (a loop keeps its current state there). */
export interface Entry {
  open: boolean;
  value: Uint8Array;
}

/**
 * What a plan has been told, in order. Replaying a plan against it skips the finished calls. An open call
 * always reaches to the end of the list, so finishing it just cuts the list back.
 */
export class Journal {
  private cursor = 0;

  constructor(readonly entries: Entry[]) {}

  /** Returns the recorded result of `work`, doing it first if there is none. */
  async record<T>(work: () => T | Promise<T>): Promise<T> {
    const at = this.cursor++;
    this.entries[at] ??= { open: true, value: encode(undefined) };
    if (!this.entries[at].open) return this.read(at);
    const value = await work();
    this.cut(at, false, value);
    return value;
  }

  /** Records a value that is known at once. Says whether it is new, and gives the one on record. */
  note<T>(value: T): { isNew: boolean; value: T } {
    const at = this.cursor++;
    if (this.entries[at]) return { isNew: false, value: this.read(at) };
    this.cut(at, false, value);
    return { isNew: true, value };
  }

  async loop<State>(
    initial: State,
    isDone: (state: State) => boolean,
    step: (state: State) => Promise<State>,
  ): Promise<State> {
    const at = this.cursor++;
    this.entries[at] ??= { open: true, value: encode(initial) };
    let state = this.read<State>(at);
    if (!this.entries[at].open) return state;
    while (!isDone(state)) {
      state = await step(state);
      this.cut(at, true, state);
    }
    this.entries[at] = { ...this.entries[at], open: false };
    return state;
  }

  /** Decodes a copy, because decoded typed arrays are views and the plan may write to its own. */
  private read<T>(at: number): T {
    return decode(new Uint8Array(this.entries[at].value));
  }

  private cut(at: number, open: boolean, value: unknown): void {
    this.entries[at] = { open, value: encode(value) };
    this.entries.length = this.cursor = at + 1;
  }
}
