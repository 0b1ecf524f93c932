import { countLog, countLogTable } from '../../kernels/entropy.js';
import { planeOffsets, type PairCounts } from '../../kernels/pair-counts.js';
import { isDiagonal, type Tile } from './tiles.js';

/** Weights are rounded to 2⁻⁴⁰ nat, so that pairs of equal information tie and independent ones weigh 0. */
const RESOLUTION = 2 ** 40;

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
  table(u: number, v: number, out?: Float64Array): Float64Array {
    const { left, right } = this.tile;
    const { rows, leftTotals, rightTotals, joint } = this.counts;
    const [height, width] = [left.arities[u], right.arities[v]];
    const [leftPlanes, rightPlanes] = [left.planes[u], right.planes[v]];
    const [top, side] = [this.leftOffsets[u], this.rightOffsets[v]];
    const table = out ?? new Float64Array(height * width);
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
   * The mutual information of every pair, a row for each left variable:
   * N·I(u, v) = Σ n(a,b) ln n(a,b) − Σ n(a) ln n(a) − Σ n(b) ln n(b) + n ln n.
   * The n rows that have both cells are counted, but N is all rows, so a pair seldom seen together weighs less.
   */
  weights(): Float64Array {
    const { left, right } = this.tile;
    const { rows, leftTotals, rightTotals, joint } = this.counts;
    const { logs, rightOffsets } = this;
    const width = right.arities.length;
    const weights = new Float64Array(left.arities.length * width);
    const scale = RESOLUTION / rows;
    const split = (first: number): number => countLog(first, logs) + countLog(rows - first, logs);
    const isBinary = Uint8Array.from(right.arities, (arity, v) =>
      Number(arity === 2 && right.planes[v] === 1),
    );
    const rightTerms = Float64Array.from(right.arities, (_, v) => split(rightTotals[rightOffsets[v]] ?? 0));
    for (let u = 0; u < left.arities.length; u++) {
      const isLeftBinary = left.arities[u] === 2 && left.planes[u] === 1;
      const first = leftTotals[this.leftOffsets[u]] ?? 0;
      const leftTerm = countLog(rows, logs) - split(first);
      const row = this.leftOffsets[u] * rightTotals.length;
      for (let v = isDiagonal(this.tile) ? u + 1 : 0; v < width; v++) {
        let sum: number;
        if (isLeftBinary && isBinary[v]) {
          // Two complete binary columns, the bulk of wide data: the same sum, with no table built.
          const both = joint[row + rightOffsets[v]];
          const second = rightTotals[rightOffsets[v]];
          const agreeing = countLog(both, logs) + countLog(rows - first - second + both, logs);
          sum =
            agreeing +
            (countLog(first - both, logs) + countLog(second - both, logs)) +
            (leftTerm - rightTerms[v]);
        } else sum = this.scaledInformation(u, v);
        weights[u * width + v] = sum > 0 ? Math.floor(sum * scale + 0.5) / RESOLUTION : 0;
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
