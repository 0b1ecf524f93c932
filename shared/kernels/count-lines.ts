/**
 * Where a growing tree gets its counts. It asks for one feature's line at a time (that feature's weighted
 * count with every other), so a source that works from the rows never holds a matrix of all pairs.
 */
import { wasm } from './compiled/tree-growth.js';
import { rowCount, triangleSize, type SparseRows } from './sparse-rows.js';
import { Kernel } from './wasm.js';

type Steps =
  | 'setSpace'
  | 'setWorkspace'
  | 'setSlots'
  | 'begin'
  | 'tabulate'
  | 'offer'
  | 'offerAll'
  | 'takeBest'
  | 'linkOf'
  | 'scaleLine'
  | 'addFromTriangle'
  | 'indexRows'
  | 'addFromRows'
  | 'weighPlanes'
  | 'fillFromPlanes';

/** The functions are described in assembly/tree-growth.ts. */
export const growthKernel = new Kernel<Record<Steps, (...numbers: number[]) => number>>(wasm);

/** What the trees of one task have in common. */
export interface Evidence {
  /** The unweighted counts of all pairs of features, as a square. */
  pooled?: { rows: number; counts: Uint32Array };
  /** Given where trees come with row weights. Without it they come with their pairs counted. */
  rows?: SparseRows;
  /** Count on bit planes, which suits dense rows and sampled pairs. It takes whole weights and no `pooled`. */
  usePlanes?: boolean;
}

/** One tree's weighted rows. */
export interface TreeCounts {
  /** The sum of the row weights. */
  total: number;
  /** A weight for each row of the evidence or, where that has no rows, a triangle of pair counts. */
  values: Float64Array;
  /** How much of the pooled counts to add. */
  share?: number;
}

export interface LineSource {
  /** Makes these the current counts, and writes each feature's weight to `totals`. */
  load(counts: TreeCounts, totals: Float64Array): void;
  /** Fills the line at an address, at least at the features of the `count` variables listed at `others`. */
  fill(line: number, feature: number, others: number, count: number): void;
}

type Addresses = Record<keyof ReturnType<typeof sourceSizes>, number>;

const wordsOf = (rows: SparseRows): number => Math.ceil(rowCount(rows) / 64);

/** The bytes of the kernel's memory that a source needs. */
export function sourceSizes(
  { pooled, rows, usePlanes }: Evidence,
  features: number,
): Record<'pooled' | 'values' | 'starts' | 'features' | 'index' | 'tails', number> {
  if (rows && usePlanes) {
    const plane = 8 * wordsOf(rows);
    return { pooled: 0, values: 32 * plane, starts: 0, features: 0, index: features * plane, tails: 0 };
  }
  return {
    pooled: (pooled?.counts.byteLength ?? 0) + 8,
    values: 8 * (rows ? rowCount(rows) : triangleSize(features)),
    starts: rows?.starts.byteLength ?? 0,
    features: rows?.features.byteLength ?? 0,
    index: rows?.features.byteLength ?? 0,
    tails: 4 * features,
  };
}

function fromTriangle(at: Addresses, features: number): LineSource {
  const { buffer, exports } = growthKernel;
  return {
    load({ values }, totals) {
      new Float64Array(buffer, at.values).set(values);
      for (let f = 0; f < features; f++) totals[f] += values[triangleSize(f + 1) - 1];
    },
    fill: (line, feature) => exports.addFromTriangle(line, feature, at.values),
  };
}

function fromRows(at: Addresses, features: number, rows: SparseRows): LineSource {
  const { buffer, exports } = growthKernel;
  new Uint32Array(buffer, at.starts).set(rows.starts);
  new Uint32Array(buffer, at.features).set(rows.features);
  const heads = new Int32Array(features + 1);
  for (let entry = 0; entry < rows.features.length; entry++) heads[rows.features[entry] + 1]++;
  for (let f = 0; f < features; f++) heads[f + 1] += heads[f];
  const tails = new Int32Array(buffer, at.tails, features);
  return {
    load({ values }) {
      new Float64Array(buffer, at.values).set(values);
      tails.set(heads.subarray(0, features));
      exports.indexRows(at.starts, at.features, values.length, at.values, at.tails, at.index);
    },
    fill(line, f) {
      exports.addFromRows(
        line,
        at.index + 4 * heads[f],
        tails[f] - heads[f],
        at.starts,
        at.features,
        at.values,
      );
    },
  };
}

function fromPlanes(at: Addresses, features: number, rows: SparseRows): LineSource {
  const { buffer, exports } = growthKernel;
  const words = wordsOf(rows);
  const bytes = 8 * words;
  const planes = new Uint8Array(buffer, at.index, features * bytes).fill(0);
  for (let row = 0; row < rowCount(rows); row++) {
    for (let entry = rows.starts[row]; entry < rows.starts[row + 1]; entry++)
      planes[rows.features[entry] * bytes + (row >> 3)] |= 1 << (row & 7);
  }
  let depth = 0;
  return {
    load({ values }, totals) {
      depth = 32 - Math.clz32(values.reduce((bits, weight) => bits | weight, 0));
      const digits = new Uint8Array(buffer, at.values, depth * bytes).fill(0);
      values.forEach((weight, row) => {
        for (let digit = 0; digit < depth; digit++)
          digits[digit * bytes + (row >> 3)] |= ((weight >>> digit) & 1) << (row & 7);
      });
      for (let f = 0, plane = at.index; f < features; f++, plane += bytes)
        totals[f] = exports.weighPlanes(plane, plane, at.values, depth, words);
    },
    fill: (line, feature, others, count) =>
      exports.fillFromPlanes(line, feature, others, count, at.index, at.values, depth, words),
  };
}

export function openLines(evidence: Evidence, features: number, at: Addresses): LineSource {
  const { pooled, rows, usePlanes } = evidence;
  if (rows && usePlanes) return fromPlanes(at, features, rows);
  const { buffer, exports } = growthKernel;
  const own = rows ? fromRows(at, features, rows) : fromTriangle(at, features);
  const memory = new Float64Array(buffer);
  if (pooled) new Uint32Array(buffer, at.pooled).set(pooled.counts);
  let share = 0;
  return {
    load(counts, totals) {
      share = counts.share ?? 0;
      for (let f = 0; f < features; f++) totals[f] = pooled ? share * pooled.counts[f * features + f] : 0;
      own.load(counts, totals);
    },
    fill(line, feature, others, count) {
      if (pooled && share > 0) exports.scaleLine(line, at.pooled + 4 * feature * features, share);
      else memory.fill(0, line / 8, line / 8 + features);
      own.fill(line, feature, others, count);
    },
  };
}
