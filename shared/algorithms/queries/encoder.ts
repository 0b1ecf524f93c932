import { cellEncoder, encodeColumn, UNSEEN, type RawColumn } from '../../data/cells.js';
import type { Chunk } from '../../data/partition.js';
import type { Encoding } from '../../data/table.js';
import type { Variable } from '../../data/variable.js';
import type { Job } from '../../engine/contract.js';
import { listNames, quote } from '../../errors.js';
import { allocateCodes, type Codes } from '../../kernels/codes.js';
import type { Batch } from '../../models/queries/distribution.js';

const MOST_WARNINGS = 20;

/** For each variable that met texts which are none of its states: in how many cells, and the first text. */
export type Unseen = Map<number, { cells: number; example?: string }>;

export function addUnseen(unseen: Unseen, variable: number, cells: number, example?: string): void {
  const earlier = unseen.get(variable) ?? { cells: 0, example };
  if (cells > 0) unseen.set(variable, { ...earlier, cells: earlier.cells + cells });
}

/** One warning for each column, in the order of the variables. */
export function warnOfUnseen(
  job: Job,
  variables: Variable[],
  tallies: Unseen[],
  effect: string,
  source = 'unseen in training',
): void {
  const total: Unseen = new Map();
  for (const tally of tallies) {
    for (const [variable, { cells, example }] of tally) addUnseen(total, variable, cells, example);
  }
  const columns = [...total].sort(([a], [b]) => a - b);
  const rest = columns.splice(MOST_WARNINGS);
  for (const [variable, { cells, example }] of columns) {
    job.warn(
      `The column ${quote(variables[variable].name)} has ${cells} ${cells === 1 ? 'cell' : 'cells'} with a ` +
        `value ${source}${example === undefined ? '' : `, such as ${quote(example)}`}. ${effect}`,
    );
  }
  if (rest.length === 0) return;
  const cells = rest.reduce((sum, [, tally]) => sum + tally.cells, 0);
  job.warn(
    `There are ${cells} more such cells, in ${listNames(
      rest.map(([at]) => variables[at].name),
      5,
    )}.`,
  );
}

/** Turns cells into a model's states, and keeps count of those that are none. */
export class Encoder {
  readonly unseen: Unseen = new Map();
  private readonly cellEncoders: ((text: string) => number)[] = [];

  constructor(readonly encoding: Encoding) {}

  encode(chunk: Chunk<RawColumn>): Batch {
    return {
      rows: chunk.rows,
      columns: this.encoding.variables.map((_, at) => this.encodeColumn(chunk, at)),
    };
  }

  encodeColumn(chunk: Chunk<RawColumn>, variable: number): Codes {
    const { variables, positions, rules } = this.encoding;
    if (positions[variable] < 0) return unknownColumn(variables[variable], chunk.rows);
    const { codes, unseen } = encodeColumn(chunk.columns[positions[variable]], variables[variable], rules);
    const needsExample = unseen > 0 && !this.unseen.has(variable);
    const first = needsExample ? codes.findIndex((_, at) => this.isUnseen(chunk, variable, at)) : -1;
    addUnseen(this.unseen, variable, unseen, first < 0 ? undefined : this.textOf(chunk, variable, first));
    return codes;
  }

  textOf({ columns }: Chunk<RawColumn>, variable: number, at: number): string {
    const { values, codes } = columns[this.encoding.positions[variable]];
    return values[codes[at]];
  }

  /** Whether a cell holds a text that is no state, as opposed to a state or nothing. */
  isUnseen(chunk: Chunk<RawColumn>, variable: number, at: number): boolean {
    this.cellEncoders[variable] ??= cellEncoder(this.encoding.variables[variable], this.encoding.rules);
    return this.cellEncoders[variable](this.textOf(chunk, variable, at)) === UNSEEN;
  }
}

export function unknownColumn({ states }: Variable, rows: number): Codes {
  return allocateCodes(rows, states.length + 1).fill(states.length);
}
