import { cellEncoder, UNSEEN, type RawColumn } from '../../data/cells.js';
import { readRawChunks, type Chunk, type Partition } from '../../data/partition.js';
import type { Encoding } from '../../data/table.js';
import type { Variable } from '../../data/variable.js';
import type { Context, Job } from '../../engine/contract.js';
import { quote } from '../../errors.js';
import { allocateCodes, type Codes } from '../../kernels/codes.js';
import type { Batch } from '../../models/queries/distribution.js';

/** Few enough that their sums stay in a core's cache, and that a value for each tree and row is small. */
export const BATCH_ROWS = 1024;

/** A partition's rows with all their columns, a few at a time. */
export async function* readBatches(
  context: Context,
  partition: Partition,
  width: number,
): AsyncGenerator<Chunk<RawColumn>> {
  for await (const { firstRow, rows, columns } of readRawChunks(context, partition, [
    ...Array(width).keys(),
  ])) {
    for (let from = 0; from < rows; from += BATCH_ROWS) {
      const to = Math.min(rows, from + BATCH_ROWS);
      yield {
        firstRow: firstRow + from,
        rows: to - from,
        columns: columns.map((column) => ({ ...column, codes: column.codes.subarray(from, to) })),
      };
    }
  }
}

/** For each variable that met texts which are none of its states: in how many cells, and the first text. */
export type Unseen = Map<number, { cells: number; example?: string }>;

export function addUnseen(unseen: Unseen, variable: number, cells: number, example?: string): void {
  const earlier = unseen.get(variable) ?? { cells: 0, example };
  if (cells > 0) unseen.set(variable, { ...earlier, cells: earlier.cells + cells });
}

/** One warning for each column, in the order of the variables. */
export function warnOfUnseen(job: Job, variables: Variable[], tallies: Unseen[], effect: string): void {
  const total: Unseen = new Map();
  for (const tally of tallies) {
    for (const [variable, { cells, example }] of tally) addUnseen(total, variable, cells, example);
  }
  for (const [variable, { cells, example }] of [...total].sort(([a], [b]) => a - b)) {
    job.warn(
      `The column ${quote(variables[variable].name)} has ${cells} ${cells === 1 ? 'cell' : 'cells'} with a ` +
        `value unseen in training${example === undefined ? '' : `, such as ${quote(example)}`}. ${effect}`,
    );
  }
}

/** Turns cells into a model's states, and keeps count of those that are none. */
export class Encoder {
  readonly unseen: Unseen = new Map();
  private readonly encoders: ((text: string) => number)[];
  /** The code of each text, for the dictionary that each variable last met. Batches share dictionaries. */
  private readonly known: { values: string[]; codes: Int32Array }[] = [];

  constructor(private readonly encoding: Encoding) {
    this.encoders = encoding.variables.map((variable) => cellEncoder(variable, encoding.rules));
  }

  encode(chunk: Chunk<RawColumn>): Batch {
    return {
      rows: chunk.rows,
      columns: this.encoders.map((_, variable) => this.encodeColumn(chunk, variable)),
    };
  }

  encodeColumn({ rows, columns }: Chunk<RawColumn>, variable: number): Codes {
    const [arity, position] = [
      this.encoding.variables[variable].states.length,
      this.encoding.positions[variable],
    ];
    const states = allocateCodes(rows, arity + 1);
    if (position < 0) return states.fill(arity);
    const { values, codes } = columns[position];
    if (this.known[variable]?.values !== values) {
      this.known[variable] = { values, codes: Int32Array.from(values, this.encoders[variable]) };
    }
    const table = this.known[variable].codes;
    for (let row = 0; row < rows; row++) {
      const state = table[codes[row]];
      states[row] = state === UNSEEN ? arity : state;
      if (state === UNSEEN) addUnseen(this.unseen, variable, 1, values[codes[row]].trim());
    }
    return states;
  }

  /** Whether a cell of the batch last encoded holds a text that is no state, as opposed to nothing. */
  isUnseen({ columns }: Chunk<RawColumn>, variable: number, row: number): boolean {
    return this.known[variable].codes[columns[this.encoding.positions[variable]].codes[row]] === UNSEEN;
  }
}
