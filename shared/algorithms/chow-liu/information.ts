import { binaryWeigher, roundInformation } from '../../kernels/binary-information.js';
import { countLog, countLogTable } from '../../kernels/entropy.js';
import { planeOffsets, type PairCounts } from '../../kernels/pair-counts.js';
import { isDiagonal, type Band, type Tile } from './tiles.js';

/** The contingency tables of a tile's pairs, and their mutual information. Positions are within the bands. */
export class TileStatistics {
  private readonly leftOffsets: Int32Array;
  private readonly rightOffsets: Int32Array;
  private readonly logs: Float64Array;
  private readonly scratch: Float64Array;

  constructor(
    private readonly tile: Tile,
    private readonly counts: PairCounts,
  ) {
    this.leftOffsets = planeOffsets(tile.left.planes);
    this.rightOffsets = planeOffsets(tile.right.planes);
    this.logs = countLogTable(counts.rows);
    this.scratch = new Float64Array(Math.max(...tile.left.arities) * Math.max(...tile.right.arities));
  }

  /** How often each state of a left variable occurs. */
  marginal(u: number): Float64Array {
    const { arities, planes } = this.tile.left;
    const counts = new Float64Array(arities[u]);
    counts.set(this.counts.leftTotals.subarray(this.leftOffsets[u], this.leftOffsets[u + 1]));
    if (planes[u] < arities[u])
      counts[planes[u]] = counts.reduce((rest, count) => rest - count, this.counts.rows);
    return counts;
  }

  /** A pair's counts over the rows that have both cells. A state with no plane is filled in by subtraction. */
  table(u: number, v: number, table: Float64Array): Float64Array {
    const { left, right } = this.tile;
    const { rows, leftTotals, rightTotals, joint } = this.counts;
    const [height, width] = [left.arities[u], right.arities[v]];
    const [leftPlanes, rightPlanes] = [left.planes[u], right.planes[v]];
    const [top, side] = [this.leftOffsets[u], this.rightOffsets[v]];
    const lastRow = leftPlanes < height ? leftPlanes * width : -1;
    let corner = rows;
    for (let b = 0; b < rightPlanes; b++) {
      if (lastRow >= 0) table[lastRow + b] = rightTotals[side + b];
      corner -= rightTotals[side + b];
    }
    for (let a = 0; a < leftPlanes; a++) {
      let rest = leftTotals[top + a];
      for (let b = 0; b < rightPlanes; b++) {
        const count = joint[(top + a) * rightTotals.length + side + b];
        table[a * width + b] = count;
        rest -= count;
        if (lastRow >= 0) table[lastRow + b] -= count;
      }
      if (rightPlanes < width) table[a * width + rightPlanes] = rest;
      corner -= rest;
    }
    if (lastRow >= 0 && rightPlanes < width) table[lastRow + rightPlanes] = corner;
    return table;
  }

  /**
   * Fills `weights` with the mutual information of every pair, a row for each left variable:
   * N·I(u, v) = Σ n(a,b) ln n(a,b) − Σ n(a) ln n(a) − Σ n(b) ln n(b) + n ln n.
   * The n rows that have both cells are counted, but N is all rows, so a pair seldom seen together weighs less.
   */
  weights(weights: Float64Array): Float64Array {
    const { left, right } = this.tile;
    const { rows, leftTotals, rightTotals, joint } = this.counts;
    const { logs, leftOffsets, rightOffsets } = this;
    const width = right.arities.length;
    const isBinary = ({ arities, planes }: Band, at: number): boolean =>
      arities[at] === 2 && planes[at] === 1 && rows < logs.length;
    const ones = new Int32Array(width).map((_, v) =>
      isBinary(right, v) ? rightTotals[rightOffsets[v]] : -1,
    );
    const weighBinary = rows < logs.length ? binaryWeigher(rows, logs, ones, rightOffsets) : undefined;
    const others = [...ones.keys()].filter((v) => ones[v] < 0);

    for (let u = 0; u < left.arities.length; u++) {
      const from = isDiagonal(this.tile) ? u + 1 : 0;
      const row = weights.subarray(u * width, (u + 1) * width);
      const plane = leftOffsets[u];
      if (isBinary(left, u))
        weighBinary?.(leftTotals[plane], joint.subarray(plane * rightTotals.length), from, row);
      for (const v of isBinary(left, u) ? others : ones.keys()) {
        if (v >= from) row[v] = roundInformation(this.scaledInformation(u, v) / rows);
      }
    }
    return weights;
  }

  private scaledInformation(u: number, v: number): number {
    const { logs } = this;
    const [height, width] = [this.tile.left.arities[u], this.tile.right.arities[v]];
    const table = this.table(u, v, this.scratch);
    let [sum, total] = [0, 0];
    for (let a = 0; a < height; a++) {
      let count = 0;
      for (let b = 0; b < width; b++) {
        sum += countLog(table[a * width + b], logs);
        count += table[a * width + b];
      }
      sum -= countLog(count, logs);
      total += count;
    }
    for (let b = 0; b < width; b++) {
      let count = 0;
      for (let a = 0; a < height; a++) count += table[a * width + b];
      sum -= countLog(count, logs);
    }
    return sum + countLog(total, logs);
  }
}
