const MOST_BUCKETS = 4096;

/** Numbers that agree in the leading bits of their floating-point form, with the least and the greatest. */
export interface Bucket {
  low: number;
  high: number;
  count: number;
}

/**
 * A bounded summary of a numeric column. `dropped` is the fewest trailing bits whose loss leaves at most
 * MOST_BUCKETS buckets. That depends only on the set of numbers, so merging in any grouping gives the
 * same histogram, and any partitioning the same bins.
 */
export interface Histogram {
  dropped: number;
  /** In rising order. */
  buckets: Bucket[];
}

const view = new DataView(new ArrayBuffer(16));

/** How many trailing bits must be dropped before two numbers agree. */
function bitsApart(a: number, b: number): number {
  view.setFloat64(0, a);
  view.setFloat64(8, b);
  const high = view.getUint32(0) ^ view.getUint32(8);
  return high ? 64 - Math.clz32(high) : 32 - Math.clz32(view.getUint32(4) ^ view.getUint32(12));
}

export function mergeHistograms(first: Histogram, second: Histogram): Histogram {
  const sorted = [...first.buckets, ...second.buckets].sort((a, b) => a.low - b.low);
  const gaps = sorted.map((bucket, at) => (at === 0 ? 65 : bitsApart(sorted[at - 1].low, bucket.low)));
  const widest = Uint8Array.from(gaps).sort().reverse();
  const dropped = Math.max(first.dropped, second.dropped, widest[MOST_BUCKETS] ?? 0);
  const buckets: Bucket[] = [];
  sorted.forEach((bucket, at) => {
    if (gaps[at] > dropped) return void buckets.push({ ...bucket });
    const last = buckets[buckets.length - 1];
    last.high = Math.max(last.high, bucket.high);
    last.count += bucket.count;
  });
  return { dropped, buckets };
}

/** The number with the fewest digits that is above `low` and at most `high`. */
function roundestBetween(low: number, high: number): number {
  if (low < 0 && high >= 0) return 0;
  for (let digits = 1; digits < 17; digits++) {
    for (const near of [high, low / 2 + high / 2]) {
      const rounded = Number(near.toPrecision(digits));
      if (rounded > low && rounded <= high) return rounded;
    }
  }
  return high;
}

/** Edges of up to `bins` bins of about equal counts. A value that fills more than its share gets one bin. */
export function quantileEdges({ buckets }: Histogram, bins: number): number[] {
  const edges: number[] = [];
  let remaining = buckets.reduce((sum, { count }) => sum + count, 0);
  let filled = 0;
  buckets.forEach((bucket, at) => {
    const share = remaining / (bins - edges.length);
    if (filled > 0 && edges.length < bins - 1 && filled + bucket.count / 2 > share) {
      edges.push(roundestBetween(buckets[at - 1].high, bucket.low));
      remaining -= filled;
      filled = 0;
    }
    filled += bucket.count;
  });
  return edges;
}

export function binLabels(edges: readonly number[]): string[] {
  if (edges.length === 0) return ['any'];
  const inner = edges.slice(1).map((edge, at) => `${edges[at]}..${edge}`);
  return [`<${edges[0]}`, ...inner, `>=${edges[edges.length - 1]}`];
}
