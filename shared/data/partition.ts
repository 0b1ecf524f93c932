import type { Context, Ref } from '../engine/contract.js';
import { MAX_PARTITIONS } from '../options.js';
import type { RawColumn } from './cells.js';

/** A block's columns are stored in groups of this many, so that a task on a wide table loads only its own. */
export const GROUP_COLUMNS = 512;

/** Some consecutive rows, at most a few million cells of them. */
export interface Block {
  rows: number;
  groups: Ref<RawColumn[]>[];
}

/** A table as read: every cell's text, in blocks. It is small, so it can be kept in a plan's state. */
export interface RawTable {
  columns: string[];
  rows: number;
  blocks: Block[];
  warnings: string[];
}

/** Consecutive rows of a table: one task's share. */
export interface Partition {
  /** The global number of its first row, from 0. */
  firstRow: number;
  rows: number;
  slices: { block: Block; from: number; to: number }[];
}

/** Consecutive rows in memory. */
export interface Chunk<Column> {
  firstRow: number;
  rows: number;
  columns: Column[];
}

/** The rows from `from` up to, not including, `to`. */
export function sliceRows(table: Pick<RawTable, 'blocks'>, from: number, to: number): Partition {
  return cutRows(table.blocks, [from, to])[0];
}

function cutRows(blocks: readonly Block[], cuts: readonly number[]): Partition[] {
  let [at, blockStart] = [0, 0];
  return cuts.slice(1).map((end, index) => {
    const partition: Partition = { firstRow: cuts[index], rows: end - cuts[index], slices: [] };
    for (let row = cuts[index]; row < end;) {
      while (row >= blockStart + blocks[at].rows) blockStart += blocks[at++].rows;
      const stop = Math.min(end, blockStart + blocks[at].rows);
      partition.slices.push({ block: blocks[at], from: row - blockStart, to: stop - blockStart });
      row = stop;
    }
    return partition;
  });
}

/**
 * Cuts a table into equal partitions, none empty. Their number, unless given, follows from the table's
 * size alone: neither the engine nor its workers change a result.
 */
export function partitionRows(
  table: Pick<RawTable, 'blocks' | 'rows' | 'columns'>,
  count?: number,
): Partition[] {
  const cells = table.rows * table.columns.length;
  const bySize = Math.max(
    Math.min(8, Math.floor(cells / 2 ** 20), Math.floor(table.rows / 1024)),
    cells / 2 ** 25,
  );
  const pieces = Math.min(count ?? Math.max(1, Math.ceil(bySize)), MAX_PARTITIONS, table.rows);
  const cuts = Array.from({ length: pieces + 1 }, (_, piece) => Math.floor((piece / pieces) * table.rows));
  return cutRows(table.blocks, cuts);
}

/** A partition's cells as text, a bounded chunk at a time, for the columns at these positions. */
export async function* readRawChunks(
  context: Context,
  partition: Partition,
  positions: readonly number[],
): AsyncGenerator<Chunk<RawColumn>> {
  const needed = new Set(positions.map((position) => Math.floor(position / GROUP_COLUMNS)));
  let { firstRow } = partition;
  for (const { block, from, to } of partition.slices) {
    const groups = await Promise.all(
      block.groups.map((ref, group) => (needed.has(group) ? context.get(ref) : [])),
    );
    const columns = positions.map((position) => {
      const column = groups[Math.floor(position / GROUP_COLUMNS)][position % GROUP_COLUMNS];
      return to - from === block.rows ? column : { ...column, codes: column.codes.subarray(from, to) };
    });
    yield { firstRow, rows: to - from, columns };
    firstRow += to - from;
  }
}
