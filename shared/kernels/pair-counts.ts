import type { Codes } from './codes.js';
import { wasm } from './compiled/planes.js';
import { borrow } from './scratch.js';
import { Kernel } from './wasm.js';

const kernel = new Kernel<{
  pack(codes: number, words: number, count: number, planes: number): void;
  countPlanes(planes: number, count: number, words: number, totals: number): void;
  interleave(planes: number, count: number, words: number, out: number): void;
  countPairs(
    left: number,
    leftCount: number,
    right: number,
    rightCount: number,
    words: number,
    starts: number,
    counts: number,
  ): void;
}>(wasm);

/** Rows counted at a time: a thousand planes of them stay in a core's cache. */
const SLAB_ROWS = 4096;
/** Past this many planes a column, pairs of planes cost more than visiting each row once. */
const MOST_PLANES = 16;

/**
 * Some columns of a table. A column with p planes has the codes 0 to p: the last has no plane, and its
 * counts follow by subtraction.
 */
export interface PlaneColumns {
  codes: readonly Codes[];
  planes: readonly number[];
}

/** Counts of every pair of a left and a right plane. They are sums over rows, so they add across partitions. */
export interface PairCounts {
  rows: number;
  leftTotals: Float64Array;
  rightTotals: Float64Array;
  /** One row for each left plane, as long as `rightTotals`. */
  joint: Float64Array;
}

/** Where each column's planes begin, and last their number. */
export function planeOffsets(planes: readonly number[]): Int32Array {
  const offsets = new Int32Array(planes.length + 1);
  planes.forEach((count, column) => (offsets[column + 1] = offsets[column] + count));
  return offsets;
}

export function emptyPairCounts(left: readonly number[], right: readonly number[]): PairCounts {
  const [height, width] = [left, right].map(
    (planes) => Math.ceil(planeOffsets(planes)[planes.length] / 4) * 4,
  );
  return {
    rows: 0,
    leftTotals: new Float64Array(height),
    rightTotals: new Float64Array(width),
    joint: borrow(height * width).fill(0),
  };
}

export function addPairCounts(sum: PairCounts, more: PairCounts): void {
  sum.rows += more.rows;
  for (const part of ['leftTotals', 'rightTotals', 'joint'] as const) {
    const [into, from] = [sum[part], more[part]];
    for (let at = 0; at < into.length; at++) into[at] += from[at];
  }
}

/**
 * Adds some rows to `counts`. Where `left` and `right` are one object, only the pairs whose left column
 * comes first are sure to be counted.
 */
export function countPairs(left: PlaneColumns, right: PlaneColumns, counts: PairCounts): void {
  const isNarrow = (side: PlaneColumns): boolean =>
    side.codes.every((codes) => codes.BYTES_PER_ELEMENT === 1);
  const meanPlanes = counts.joint.length / (left.codes.length * right.codes.length);
  if (isNarrow(left) && isNarrow(right) && meanPlanes <= MOST_PLANES ** 2) countOnPlanes(left, right, counts);
  else countByRows(left, right, counts);
  counts.rows += left.codes[0].length;
}

function countOnPlanes(left: PlaneColumns, right: PlaneColumns, counts: PairCounts): void {
  const { exports } = kernel;
  const [height, width] = [counts.leftTotals.length, counts.rightTotals.length];
  const at = kernel.reserve({
    codes: SLAB_ROWS,
    left: (height * SLAB_ROWS) / 8,
    right: (width * SLAB_ROWS) / 8,
    interleaved: (width * SLAB_ROWS) / 8,
    starts: 4 * height,
    leftTotals: 8 * height,
    rightTotals: 8 * width,
    joint: 8 * height * width,
  });
  const bytes = new Uint8Array(kernel.buffer);
  const views = (['leftTotals', 'rightTotals', 'joint'] as const).map((part) => {
    const view = new Float64Array(kernel.buffer, at[part], counts[part].length);
    if (counts.rows === 0) view.fill(0);
    else view.set(counts[part]);
    return { part, view };
  });
  const starts = new Int32Array(kernel.buffer, at.starts, height);
  for (let plane = 0; plane < height; plane++) starts[plane] = left === right ? (plane + 1) & ~3 : 0;

  const rows = left.codes[0].length;
  for (let from = 0; from < rows; from += SLAB_ROWS) {
    const length = Math.min(SLAB_ROWS, rows - from);
    const words = Math.ceil(length / 64);
    const pack = (side: PlaneColumns, start: number, count: number): number => {
      let address = start;
      side.codes.forEach((codes, column) => {
        bytes.set(length === rows ? codes : codes.subarray(from, from + length), at.codes);
        exports.pack(at.codes, words, side.planes[column], address);
        address += 8 * words * side.planes[column];
      });
      bytes.fill(0, address, start + 8 * words * count);
      return start;
    };
    // 255 can only be a column's last code, so the padding is in no plane.
    bytes.fill(255, at.codes + length, at.codes + SLAB_ROWS);
    pack(left, at.left, height);
    const rightPlanes = left === right ? at.left : pack(right, at.right, width);
    exports.countPlanes(at.left, height, words, at.leftTotals);
    exports.countPlanes(rightPlanes, width, words, at.rightTotals);
    exports.interleave(rightPlanes, width, words, at.interleaved);
    exports.countPairs(at.left, height, at.interleaved, width, words, at.starts, at.joint);
  }
  for (const { part, view } of views) counts[part].set(view);
}

function countByRows(left: PlaneColumns, right: PlaneColumns, counts: PairCounts): void {
  const [leftOffsets, rightOffsets] = [planeOffsets(left.planes), planeOffsets(right.planes)];
  const total = (side: PlaneColumns, offsets: Int32Array, totals: Float64Array): void =>
    side.codes.forEach((codes, column) => {
      for (const code of codes) if (code < side.planes[column]) totals[offsets[column] + code]++;
    });
  total(left, leftOffsets, counts.leftTotals);
  total(right, rightOffsets, counts.rightTotals);
  const { joint } = counts;
  const width = counts.rightTotals.length;
  for (let u = 0; u < left.codes.length; u++) {
    for (let v = left === right ? u + 1 : 0; v < right.codes.length; v++) {
      const [first, second] = [left.codes[u], right.codes[v]];
      const [firstPlanes, secondPlanes] = [left.planes[u], right.planes[v]];
      const corner = leftOffsets[u] * width + rightOffsets[v];
      for (let row = 0; row < first.length; row++) {
        if (first[row] < firstPlanes && second[row] < secondPlanes)
          joint[corner + first[row] * width + second[row]]++;
      }
    }
  }
}
