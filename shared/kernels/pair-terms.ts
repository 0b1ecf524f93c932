import type { Codes } from './codes.js';
import { wasm } from './compiled/pair-terms.js';
import { layOut } from './lists.js';
import { Kernel } from './wasm.js';

export const BLOCK_ROWS = 8;
const COLUMN_BYTES = 4 * BLOCK_ROWS;
const TERM_BYTES = 16;

/**
 * A sum with one term for each column: a look-up by the code of its partner column (-1 for none) and its
 * own. The tables lie end to end, each with a row for every state of the partner.
 */
export interface PairTerms {
  partners: Int32Array;
  tables: Float64Array;
}

/** Evaluates many sums on many rows. A term counts 0 in a row where either of its cells is missing. */
export class PairTermSums {
  /** An instance of its own, whose memory keeps the tables from one call to the next. */
  private readonly kernel = new Kernel<{
    scatter(codes: number, blocks: number, first: number, blockBytes: number): void;
    sumTerms(
      terms: number,
      count: number,
      first: number,
      blocks: number,
      blockBytes: number,
      sums: number,
    ): void;
    addChanges(terms: number, count: number, codes: number, states: number, changes: number): void;
    foldChanges(changes: number, logWeights: number, peaks: number, scaled: number, bytes: number): void;
  }>(wasm);
  private readonly resident: { terms: number; tables: number };
  private readonly count: number;
  private readonly offsets: Int32Array;

  constructor(
    private readonly arities: Int32Array,
    sums: readonly PairTerms[],
  ) {
    // A row and a column of zeros stand for the missing codes, so that the kernel needs no branch.
    let entries = 0;
    for (const { partners } of sums) {
      partners.forEach(
        (partner, column) => (entries += (partner < 0 ? 1 : arities[partner] + 1) * (arities[column] + 1)),
      );
    }
    this.count = sums.length;
    this.offsets = layOut(arities.length, (column) => arities[column]);
    this.resident = { terms: sums.length * arities.length * TERM_BYTES, tables: 8 * entries };
    const at = this.kernel.reserve(this.resident);
    const terms = new Uint32Array(this.kernel.buffer, at.terms, this.resident.terms / 4);
    const padded = new Float64Array(this.kernel.buffer, at.tables, entries);
    let [term, to] = [0, 0];
    for (const { partners, tables } of sums) {
      for (let column = 0, from = 0; column < arities.length; column++) {
        const partner = partners[column];
        const width = arities[column] + 1;
        terms[term++] = Math.max(0, partner) * COLUMN_BYTES;
        terms[term++] = column * COLUMN_BYTES;
        terms[term++] = partner < 0 ? 0 : width;
        terms[term++] = at.tables + 8 * to;
        for (let row = partner < 0 ? 1 : arities[partner]; row > 0; row--, to++) {
          for (let state = 1; state < width; state++) padded[to++] = tables[from++];
        }
        if (partner >= 0) to += width;
      }
    }
  }

  /** For each sum, its value in each row. */
  evaluate(columns: readonly Codes[], rows: number): Float64Array[] {
    const { kernel, arities } = this;
    const [blocks, blockBytes] = [Math.ceil(rows / BLOCK_ROWS), arities.length * COLUMN_BYTES];
    const at = kernel.reserve({
      ...this.resident,
      column: blocks * COLUMN_BYTES,
      blocks: blocks * blockBytes,
      sums: 8 * blocks * BLOCK_ROWS,
    });
    const column = new Uint32Array(kernel.buffer, at.column, blocks * BLOCK_ROWS).fill(0);
    columns.forEach((codes, number) => {
      column.set(codes);
      kernel.exports.scatter(at.column, blocks, at.blocks + number * COLUMN_BYTES, blockBytes);
    });
    const sums = new Float64Array(kernel.buffer, at.sums, rows);
    return Array.from({ length: this.count }, (_, sum) => {
      const terms = at.terms + sum * arities.length * TERM_BYTES;
      kernel.exports.sumTerms(terms, arities.length, at.blocks, blocks, blockBytes, at.sums);
      return sums.slice();
    });
  }

  /**
   * For each of up to BLOCK_ROWS rows (-1 for a missing cell) and each state of each column: the logarithm
   * of Σ weight × exp(what the sum would gain with that state in the cell), over the sums, to about 1e-9.
   * `amend` may add gains of its own, at BLOCK_ROWS × state + row. No table may hold an infinity.
   */
  mixChanges(
    rows: readonly Int32Array[],
    logWeightOf: (sum: number, row: number) => number,
    amend: (sum: number, changes: Float64Array) => void,
  ): Float64Array[] {
    const { kernel, arities, offsets } = this;
    const states = offsets[arities.length];
    const bytes = 8 * BLOCK_ROWS * states;
    const at = kernel.reserve({
      ...this.resident,
      codes: arities.length * COLUMN_BYTES,
      offsets: offsets.byteLength,
      logWeights: 8 * BLOCK_ROWS,
      changes: bytes,
      peaks: bytes,
      scaled: bytes,
    });
    const filled = (address: number, length: number, value: number): Float64Array =>
      new Float64Array(kernel.buffer, address, length).fill(value);
    const changes = filled(at.changes, bytes / 8, 0);
    const peaks = filled(at.peaks, bytes / 8, -Number.MAX_VALUE);
    const scaled = filled(at.scaled, bytes / 8, 0);
    const logWeights = filled(at.logWeights, BLOCK_ROWS, 0);
    new Int32Array(kernel.buffer, at.offsets, offsets.length).set(offsets);
    const codes = new Uint32Array(kernel.buffer, at.codes, arities.length * BLOCK_ROWS).fill(0);
    rows.forEach((row, place) => {
      for (let column = 0; column < row.length; column++) {
        codes[column * BLOCK_ROWS + place] = row[column] < 0 ? arities[column] : row[column];
      }
    });

    for (let sum = 0; sum < this.count; sum++) {
      for (let row = 0; row < rows.length; row++) logWeights[row] = logWeightOf(sum, row);
      const terms = at.terms + sum * arities.length * TERM_BYTES;
      kernel.exports.addChanges(terms, arities.length, at.codes, at.offsets, at.changes);
      amend(sum, changes);
      kernel.exports.foldChanges(at.changes, at.logWeights, at.peaks, at.scaled, bytes);
    }
    const all = new Float64Array(rows.length * states);
    return rows.map((_, row) => {
      const mixed = all.subarray(row * states, (row + 1) * states);
      for (let state = 0, cell = row; state < states; state++, cell += BLOCK_ROWS) {
        mixed[state] = scaled[cell] === 1 ? peaks[cell] : peaks[cell] + Math.log(scaled[cell]);
      }
      return mixed;
    });
  }
}
