import { allocateCodes } from '../kernels/codes.js';
import type { RawColumn } from './cells.js';

/** Gathers rows of text into dictionary-encoded columns. */
export class BlockBuilder {
  rows = 0;
  private dictionaries: Map<string, number>[];
  private readonly codes: Uint32Array;

  /** `positions` says which cell of a row each column takes. */
  constructor(
    private readonly positions: readonly number[],
    readonly capacity: number,
  ) {
    this.dictionaries = positions.map(() => new Map());
    this.codes = new Uint32Array(positions.length * capacity);
  }

  add(cells: readonly string[]): void {
    for (let column = 0; column < this.positions.length; column++) {
      const dictionary = this.dictionaries[column];
      const text = cells[this.positions[column]];
      let code = dictionary.get(text);
      if (code === undefined) dictionary.set(text, (code = dictionary.size));
      this.codes[column * this.capacity + this.rows] = code;
    }
    this.rows++;
  }

  /** Returns the rows so far, and starts afresh. */
  take(): RawColumn[] {
    const columns = this.dictionaries.map((dictionary, column) => {
      const codes = allocateCodes(this.rows, dictionary.size);
      codes.set(this.codes.subarray(column * this.capacity, column * this.capacity + this.rows));
      return { values: [...dictionary.keys()], codes };
    });
    this.dictionaries = this.positions.map(() => new Map());
    this.rows = 0;
    return columns;
  }
}
