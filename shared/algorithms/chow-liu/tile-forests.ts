/**
 * From rows to each tile's maximum spanning forest. An edge that its own tile's forest leaves out is the
 * lightest on a cycle, so it is not in the whole tree either: no task needs the n² matrix.
 */
import { partitionRows, sliceRows, type Partition } from '../../data/partition.js';
import { readChunks, type Encoding, type Table } from '../../data/table.js';
import type { Context, Job, Ref, Stage } from '../../engine/contract.js';
import { addPairCounts, countPairs, emptyPairCounts, type PairCounts } from '../../kernels/pair-counts.js';
import { borrow, giveBack } from '../../kernels/scratch.js';
import { densePrim } from '../../kernels/spanning-forest.js';
import { withCounts, type Candidates } from './candidates.js';
import { TileStatistics } from './information.js';
import { isDiagonal, planesOf, tileVariables, variablesOf, type Tile } from './tiles.js';

/** Up to this many planes, the counts of all pairs make a message of modest size. */
const MOST_TALL_PLANES = 2048;
/** Operations on 64 rows that one task may take: about a minute's worth. */
const TASK_WORDS = 2 ** 36;

interface Counting {
  encoding: Ref<Encoding>;
  /** Edges must weigh more than this. */
  floor: number;
}

export interface TileForest {
  candidates: Ref<Candidates>;
  /** Its numbers in all, as a measure of memory. */
  size: number;
  /** The state counts of a diagonal tile's variables. */
  marginals: Float64Array[];
}

async function countTiles(
  context: Context,
  { encoding }: Counting,
  tiles: Tile[],
  rows: Partition,
): Promise<PairCounts[]> {
  const wanted = [
    ...new Set(tiles.flatMap(({ left, right }) => [...variablesOf(left), ...variablesOf(right)])),
  ];
  const counts = tiles.map(({ left, right }) => emptyPairCounts(left.planes, right.planes));
  for await (const { columns } of readChunks(context, encoding, rows, wanted)) {
    tiles.forEach((tile, at) => {
      const [left, right] = [tile.left, tile.right].map(({ first, planes }) => {
        const start = wanted.indexOf(first);
        return { planes, codes: columns.slice(start, start + planes.length) };
      });
      countPairs(left, isDiagonal(tile) ? left : right, counts[at]);
    });
  }
  return counts;
}

async function spanTile(
  context: Context,
  { floor }: Counting,
  tile: Tile,
  counts: PairCounts,
): Promise<TileForest> {
  const statistics = new TileStatistics(tile, counts);
  const height = tile.left.arities.length;
  const width = isDiagonal(tile) ? undefined : tile.right.arities.length;
  const weights = borrow(height * (width ?? height));
  const forest = densePrim(statistics.weights(weights), floor, height, width);
  const inRight = forest.v.map((v) => (isDiagonal(tile) ? v : v - height));
  const candidates = withCounts(
    {
      u: forest.u.map((u) => tile.left.first + u),
      v: inRight.map((v) => tile.right.first + v),
      weight: forest.weight,
    },
    (edge) => tile.left.arities[forest.u[edge]] * tile.right.arities[inRight[edge]],
    (edge, out) => statistics.table(forest.u[edge], inRight[edge], out),
  );
  giveBack(weights, counts.joint);
  return {
    candidates: await context.put(candidates),
    size: 3 * candidates.u.length + candidates.counts.length,
    marginals: isDiagonal(tile) ? tile.left.arities.map((_, u) => statistics.marginal(u)) : [],
  };
}

/** Wide: a task takes one tile over all rows, and keeps only its forest. */
const spanTiles: Stage<Tile, Counting & { rows: Partition }, TileForest> = {
  name: 'span-tiles',
  async map(tile, shared, context) {
    const [counts] = await countTiles(context, shared, [tile], shared.rows);
    return spanTile(context, shared, tile, counts);
  },
};

/** Tall: mappers count a partition of the rows, and each reducer sums one tile. */
const sumTiles: Stage<Partition, Counting & { tiles: Tile[] }, void, PairCounts, TileForest> = {
  name: 'sum-tiles',
  async map(rows, shared, context) {
    const counts = await countTiles(context, shared, shared.tiles, rows);
    counts.forEach((tileCounts, tile) => context.emit(tile, tileCounts));
  },
  async reduce(messages, shared, context) {
    const tile = shared.tiles[context.index];
    const sum = emptyPairCounts(tile.left.planes, tile.right.planes);
    for await (const counts of messages) addPairCounts(sum, counts);
    return spanTile(context, shared, tile, sum);
  },
};

export const tileStages = [spanTiles, sumTiles];

export async function findTileForests(
  job: Job,
  table: Table,
  options: { partitions?: number; tileSize?: number; minInformation?: number },
): Promise<TileForest[]> {
  const planes = planesOf(table).reduce((sum, count) => sum + count, 0);
  const words = table.rows / 64;
  const counting = { encoding: table.encoding, floor: options.minInformation ?? -1 };
  const step = { label: 'Counting pairs', heavy: planes * (planes * (words + 16) + 2 * table.rows) > 2e8 };

  if (planes > MOST_TALL_PLANES) {
    const size = options.tileSize ?? Math.max(64, Math.min(1024, Math.sqrt(TASK_WORDS / words)));
    const shared = { ...counting, rows: sliceRows(table, 0, table.rows) };
    return (await job.superstep(spanTiles, { ...step, tasks: tileVariables(table, size), shared })).mapped;
  }
  const tiles = tileVariables(table, options.tileSize ?? 512);
  const tasks = partitionRows(table, options.partitions);
  return (
    await job.superstep(sumTiles, { ...step, tasks, shared: { ...counting, tiles }, reducers: tiles.length })
  ).reduced;
}
