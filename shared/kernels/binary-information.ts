import { wasm } from './compiled/information.js';
import { Kernel } from './wasm.js';

const kernel = new Kernel<{
  weigh(
    rows: number,
    first: number,
    logs: number,
    column: number,
    end: number,
    joint: number,
    out: number,
  ): void;
}>(wasm);

/**
 * Rounds to a multiple of 2⁻⁴⁰ nat, which is all that a double keeps beside 6144. Pairs of equal information
 * then tie, whatever the order of their sums, and independent ones weigh 0.
 */
export const roundInformation = (information: number): number => information + 6144 - 6144;

/** Writes one left column's rounded information with each binary right column, from number `from` on. */
export type WeighRow = (ones: number, joint: Float64Array, from: number, out: Float64Array) => void;

/**
 * Mutual information between complete binary columns, the bulk of wide data: four look-ups a pair, and no
 * table built. `logs` holds c·ln c up to `rows`. For each right column, `ones` counts its first state (-1 where
 * it is not binary, and its weight is then arbitrary) and `planes` gives its place in a row of joint counts.
 */
export function binaryWeigher(
  rows: number,
  logs: Float64Array,
  ones: Int32Array,
  planes: Int32Array,
): WeighRow {
  const [width, span] = [ones.length, planes[ones.length]];
  const at = kernel.reserve({ logs: 8 * (rows + 1), columns: 16 * width, joint: 8 * span, out: 8 * width });
  const [doubles, integers] = [new Float64Array(kernel.buffer), new Int32Array(kernel.buffer)];
  doubles.set(logs.subarray(0, rows + 1), at.logs / 8);
  ones.forEach((count, v) => {
    integers[at.columns / 4 + 4 * v] = count;
    integers[at.columns / 4 + 4 * v + 1] = 8 * planes[v];
    doubles[at.columns / 8 + 2 * v + 1] = count < 0 ? 0 : logs[count] + logs[rows - count];
  });
  const weights = doubles.subarray(at.out / 8, at.out / 8 + width);
  return (first, joint, from, out) => {
    doubles.set(joint.subarray(0, span), at.joint / 8);
    kernel.exports.weigh(
      rows,
      first,
      at.logs,
      at.columns + 16 * from,
      at.columns + 16 * width,
      at.joint,
      at.out + 8 * from,
    );
    out.set(weights);
  };
}
