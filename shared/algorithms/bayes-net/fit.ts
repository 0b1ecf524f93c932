/** Counts each family of a graph over the whole table. */
import { partitionRows, type Partition } from '../../data/partition.js';
import { readChunks, type EncodedTable, type Encoding } from '../../data/table.js';
import { arityOf, type Variable } from '../../data/variable.js';
import type { Job, Ref, Stage } from '../../engine/contract.js';
import { InputError, listNames, quote } from '../../errors.js';
import { addInto, sumOf } from '../../kernels/ranges.js';
import { spellCount } from '../../spell-count.js';

/** A model is one JSON text, and this many probabilities make about 170 MB of it. */
const MOST_ENTRIES = 2 ** 23;

type Counting = { encoding: Ref<Encoding>; parents: number[][] };

function sizesOf(variables: readonly Variable[], parents: readonly number[][]): number[] {
  return parents.map((list, child) => [child, ...list].reduce((size, v) => size * arityOf(variables[v]), 1));
}

export function refuseLargeFamilies(
  variables: readonly Variable[],
  parents: readonly number[][],
  remedy: string,
): void {
  const sizes = sizesOf(variables, parents);
  const total = sumOf(sizes);
  if (total <= MOST_ENTRIES) return;
  const child = sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)));
  const count = (value: number): string => (value < 1e18 ? spellCount(value) : value.toPrecision(3));
  throw new InputError(
    `The table of ${quote(variables[child].name)} given ${listNames(parents[child].map((v) => variables[v].name))} ` +
      `would have ${count(sizes[child])} entries, and all tables together would take ` +
      `${count(Math.ceil((8 * total) / 2 ** 20))} MB. A model can hold ${count(MOST_ENTRIES)} entries. ${remedy}`,
  );
}

export const countFamilies: Stage<Partition, Counting, void, Float64Array[], Ref<Float64Array[]>> = {
  name: 'count-families',
  async map(partition, { encoding, parents }, context) {
    const { variables } = await context.get(encoding);
    const tables = sizesOf(variables, parents).map((size) => new Float64Array(size));
    for await (const { rows, columns } of readChunks(context, encoding, partition)) {
      const entries = new Int32Array(rows);
      tables.forEach((table, child) => {
        entries.fill(0);
        for (const variable of [...parents[child], child]) {
          const [column, arity] = [columns[variable], arityOf(variables[variable])];
          for (let row = 0; row < rows; row++)
            entries[row] =
              entries[row] < 0 || column[row] === arity ? -1 : entries[row] * arity + column[row];
        }
        for (let row = 0; row < rows; row++) if (entries[row] >= 0) table[entries[row]]++;
      });
    }
    context.emit(0, tables);
  },
  async reduce(messages, _, context) {
    const sums: Float64Array[] = [];
    for await (const tables of messages) {
      tables.forEach((table, child) => addInto((sums[child] ??= new Float64Array(table.length)), table));
    }
    return context.put(sums);
  },
};

/** For each variable, a row of counts for each joint state of its parents, over the rows with no gap in the family. */
export async function countTables(
  job: Job<{ partitions?: number }>,
  table: EncodedTable,
  parents: number[][],
): Promise<Float64Array[]> {
  const { reduced } = await job.superstep(countFamilies, {
    label: 'Fitting the tables',
    tasks: partitionRows(table, job.options.partitions),
    shared: { encoding: table.encoding, parents },
    reducers: 1,
  });
  return job.get(reduced[0]);
}
