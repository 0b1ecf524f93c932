/** Finds a model's variables among the columns of a table. */
import { cellRulesOf, type CellRules } from '../../data/cells.js';
import { selectColumns } from '../../data/names.js';
import type { ReadOptions } from '../../data/options.js';
import type { RawTable } from '../../data/partition.js';
import { scanTable } from '../../data/scan.js';
import type { Encoding } from '../../data/table.js';
import type { Job, Ref } from '../../engine/contract.js';
import { InputError, listNames } from '../../errors.js';
import type { ModelOutline } from './model.js';

/** A table with all its columns, since they are carried through, and the rules by which its cells are read. */
export interface QueryTable extends RawTable {
  rules: CellRules;
}

export async function openTable(job: Job<ReadOptions>): Promise<QueryTable> {
  const table = await scanTable(job, job.input, { ...job.options, columns: undefined, exclude: undefined });
  for (const warning of table.warnings) job.warn(warning);
  return { ...table, rules: cellRulesOf(job.options) };
}

/** Gives each variable its column. One that has none is unknown in every row; `target` is so in any case. */
export async function matchColumns(
  job: Job<ReadOptions>,
  table: QueryTable,
  model: ModelOutline,
): Promise<Encoding & { ref: Ref<Encoding> }> {
  const variables = await job.get(model.variables);
  const names = variables.map(({ name }) => name);
  const used = selectColumns(table.columns, job.options, `in ${job.input[0]}`);
  const places = new Map(used.map((position) => [table.columns[position], position]));
  const positions = names.map((name) => places.get(name) ?? -1);
  if (positions.every((position) => position < 0)) {
    throw new InputError(
      `No column of ${job.input[0]} is a variable of ${model.address}. Name them ${listNames(names, 8)}.`,
    );
  }
  const encoding = { variables, positions, rules: table.rules };
  return { ...encoding, ref: await job.put(encoding) };
}
