import type { Context, Job, Ref } from '../engine/contract.js';
import { InputError, quote } from '../errors.js';
import type { Codes } from '../kernels/codes.js';
import { cellRulesOf, encodeColumn, type CellRules } from './cells.js';
import { findName } from './names.js';
import type { TableOptions } from './options.js';
import { readRawChunks, type Chunk, type Partition, type RawTable } from './partition.js';
import { scanAndDescribe } from './scan.js';
import type { Variable } from './variable.js';

/** Which column each variable is read from (-1 for none: all its cells are missing), and by what rules. */
export interface Encoding {
  variables: Variable[];
  positions: number[];
  rules: CellRules;
}

/** A table whose columns are matched to variables. Tasks read it by `readChunks`. */
export interface EncodedTable extends RawTable {
  encoding: Ref<Encoding>;
}

/** A table with the variables that were found in it. */
export interface Table extends EncodedTable {
  variables: Variable[];
  /** The number of missing cells of each variable. */
  missing: number[];
}

/** Reads a table for learning: one superstep, unless a quoted line break straddles two tasks. */
export async function ingest(job: Job, input: readonly string[], options: TableOptions): Promise<Table> {
  const table = await job.once(async () => {
    const { table: raw, descriptions } = await scanAndDescribe(job, input, options, (columns, where) => ({
      bins: options.bins,
      categorical: (options.categorical ?? []).map((name) => findName(columns, name, 'column', where)),
    }));
    const encoding: Encoding = { variables: [], positions: [], rules: cellRulesOf(options) };
    const warnings = [...raw.warnings];
    descriptions.forEach(({ variable }, position) => {
      if (typeof variable === 'string') {
        return void warnings.push(`The column ${quote(raw.columns[position])} is left out: ${variable}.`);
      }
      encoding.variables.push(variable);
      encoding.positions.push(position);
    });
    if (encoding.variables.length === 0)
      throw new InputError(`No column of ${input[0]} can be used. ${warnings[0]}`);
    const missing = encoding.positions.map((position) => descriptions[position].missing);
    return { ...raw, warnings, variables: encoding.variables, missing, encoding: await job.put(encoding) };
  });
  for (const warning of table.warnings) job.warn(warning);
  return table;
}

/** Matches a table's columns to known variables by name: for validation data, or for a query on a model. */
export async function matchTable(
  job: Job,
  table: RawTable,
  variables: Variable[],
  rules: CellRules,
): Promise<EncodedTable & { positions: number[] }> {
  const places = new Map(table.columns.map((name, position) => [name, position]));
  const positions = variables.map(({ name }) => places.get(name) ?? -1);
  return {
    ...table,
    positions,
    encoding: await job.put({ variables, positions, rules: cellRulesOf(rules) }),
  };
}

export interface EncodedChunk extends Chunk<Codes> {
  /** For each column, how many cells held a text that is no state. They are encoded as missing. */
  unseen: number[];
}

/**
 * A partition's rows as state codes, a bounded chunk at a time. A missing cell has its variable's arity as
 * its code. `wanted` picks variables by number; the default is all.
 */
export async function* readChunks(
  context: Context,
  encoding: Ref<Encoding>,
  partition: Partition,
  wanted?: readonly number[],
): AsyncGenerator<EncodedChunk> {
  const { variables, positions, rules } = await context.get(encoding);
  const numbers = wanted ?? [...variables.keys()];
  const present = numbers.map((number) => positions[number]).filter((position) => position >= 0);
  for await (const { firstRow, rows, columns } of readRawChunks(context, partition, present)) {
    let next = 0;
    const encoded = numbers.map((number) => {
      const raw = positions[number] < 0 ? { values: [''], codes: new Uint8Array(rows) } : columns[next++];
      return encodeColumn(raw, variables[number], rules);
    });
    yield {
      firstRow,
      rows,
      columns: encoded.map(({ codes }) => codes),
      unseen: encoded.map(({ unseen }) => unseen),
    };
  }
}
