import { wasm } from './compiled/weighted-pairs.js';
import { rowCount, triangleSize, type SparseRows } from './sparse-rows.js';
import { Kernel } from './wasm.js';

type Counter = (starts: number, features: number, rows: number, weights: number, counts: number) => void;

const kernel = new Kernel<{
  countFour: Counter;
  totalFour: Counter;
  takeLane(counts: number, cells: number, lane: number, out: number): void;
}>(wasm);

const LANES = 4;

/**
 * Row weights are whole multiples of 2⁻²⁰. Their sums are then exact in any order, up to 2³³ rows, so no
 * partitioning changes a count by even one bit, and EM has no rounding error to amplify.
 */
export const WEIGHT_STEPS = 2 ** 20;

function countInFours(
  count: Counter,
  rows: SparseRows,
  cells: number,
  weights: readonly Float64Array[],
): Float64Array[] {
  const length = rowCount(rows);
  const at = kernel.reserve({
    starts: rows.starts.byteLength,
    features: rows.features.byteLength,
    weights: 8 * LANES * length,
    counts: 8 * LANES * cells,
    lane: 8 * cells,
  });
  const { buffer, exports } = kernel;
  new Uint32Array(buffer, at.starts).set(rows.starts);
  new Uint32Array(buffer, at.features).set(rows.features);
  const lanes = new Float64Array(buffer, at.weights, LANES * length);
  const counted: Float64Array[] = [];
  for (let first = 0; first < weights.length; first += LANES) {
    const four = weights.slice(first, first + LANES);
    four.forEach((own, lane) => lanes.set(own, lane * length));
    lanes.fill(0, four.length * length);
    new Uint8Array(buffer, at.counts, 8 * LANES * cells).fill(0);
    count(at.starts, at.features, length, at.weights, at.counts);
    for (const lane of four.keys()) {
      exports.takeLane(at.counts, cells, lane, at.lane);
      counted.push(new Float64Array(buffer, at.lane, cells).slice());
    }
  }
  return counted;
}

/**
 * For each set of row weights, the weight of the rows that have both of two features. The pair f ≥ g is at
 * f(f + 1)/2 + g.
 */
export function countWeightedPairs(
  rows: SparseRows,
  features: number,
  weights: readonly Float64Array[],
): Float64Array[] {
  return countInFours(kernel.exports.countFour, rows, triangleSize(features), weights);
}

/** For each set of row weights, the weight of the rows that have each feature. */
export function countWeightedFeatures(
  rows: SparseRows,
  features: number,
  weights: readonly Float64Array[],
): Float64Array[] {
  return countInFours(kernel.exports.totalFour, rows, features, weights);
}

/** The full square of a triangle of whole counts, so that each feature's line lies in one piece. */
export function unfoldTriangle(triangle: Float64Array, features: number): Uint32Array {
  const square = new Uint32Array(features * features);
  for (let f = 0, at = 0; f < features; f++) {
    for (let g = 0; g <= f; g++) square[f * features + g] = square[g * features + f] = triangle[at++];
  }
  return square;
}
