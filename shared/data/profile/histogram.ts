import { MOST_STATES } from '../limits.js';

const MOST_BUCKETS = MOST_STATES;
const FRACTION_BITS = 52;

/**
 * A bounded summary of some numbers. A bucket holds those that agree once `dropped` trailing bits of their
 * floating-point form are gone, and `dropped` is the fewest that leave at most MOST_BUCKETS buckets. That
 * depends only on the set of numbers, so any partitioning gives the same histogram, and the same bins.
 */
export interface Histogram {
  dropped: number;
  /** The least number, the greatest and the count of each bucket, in no order. */
  buckets: Float64Array;
  areWhole: boolean;
}

export interface Bucket {
  low: number;
  high: number;
  count: number;
}

export const emptyHistogram = (): Histogram => ({ dropped: 0, buckets: new Float64Array(0), areWhole: true });

/** The table overshoots its bound, so that each coarsening drops many bits at once. */
const ROOM = 2 * MOST_BUCKETS;

/** A hash table of buckets. There is one, reused, since no call here is interrupted. */
class BucketTable {
  private size = 0;
  private dropped = 0;
  private readonly buckets = new Float64Array(3 * ROOM);
  private readonly keys = new Int32Array(2 * ROOM);
  private readonly slots = new Uint16Array(4 * ROOM);
  private readonly float = new Float64Array(1);
  private readonly words = new Int32Array(this.float.buffer);
  private lowMask = -1;
  private highMask = -1;

  reset(dropped: number): void {
    this.slots.fill(0);
    this.size = 0;
    this.dropped = dropped;
    this.lowMask = dropped < 32 ? -1 << dropped : 0;
    this.highMask = dropped < 32 ? -1 : -1 << (dropped - 32);
  }

  add(low: number, high: number, count: number): void {
    this.insert(low, high, count);
    if (this.size === ROOM) this.coarsen();
  }

  addBuckets(buckets: Float64Array): void {
    for (let at = 0; at < buckets.length; at += 3) this.add(buckets[at], buckets[at + 1], buckets[at + 2]);
  }

  take(areWhole: boolean): Histogram {
    if (this.size > MOST_BUCKETS) this.coarsen();
    return { dropped: this.dropped, buckets: this.buckets.slice(0, 3 * this.size), areWhole };
  }

  private insert(low: number, high: number, count: number): void {
    const { buckets, keys, slots } = this;
    this.float[0] = low;
    const lowKey = this.words[0] & this.lowMask;
    const highKey = this.words[1] & this.highMask;
    const mixed = highKey ^ Math.imul(lowKey ^ (lowKey >>> 16), 0x85ebca6b);
    let slot = Math.imul(mixed, 0x9e3779b1) >>> 17;
    for (; slots[slot] !== 0; slot = (slot + 1) & (4 * ROOM - 1)) {
      const at = slots[slot] - 1;
      if (keys[2 * at] !== lowKey || keys[2 * at + 1] !== highKey) continue;
      if (low < buckets[3 * at]) buckets[3 * at] = low;
      if (high > buckets[3 * at + 1]) buckets[3 * at + 1] = high;
      buckets[3 * at + 2] += count;
      return;
    }
    const at = this.size;
    slots[slot] = ++this.size;
    keys[2 * at] = lowKey;
    keys[2 * at + 1] = highKey;
    buckets[3 * at] = low;
    buckets[3 * at + 1] = high;
    buckets[3 * at + 2] = count;
  }

  /** Finds by bisection the fewest dropped bits that bring the table within its bound. */
  private coarsen(): void {
    const buckets = this.buckets.slice(0, 3 * this.size);
    const fits = (dropped: number): boolean => {
      this.reset(dropped);
      for (let at = 0; at < buckets.length && this.size <= MOST_BUCKETS; at += 3) {
        this.insert(buckets[at], buckets[at + 1], buckets[at + 2]);
      }
      return this.size <= MOST_BUCKETS;
    };
    // Signs and exponents alone make no more buckets than the bound. Most often, one more bit is enough.
    let [tooFew, enough] = [this.dropped, FRACTION_BITS];
    for (let tried = tooFew + 1; tried < enough; tried = (tooFew + enough + 1) >> 1) {
      if (fits(tried)) enough = tried;
      else tooFew = tried;
    }
    if (this.dropped !== enough) fits(enough);
  }
}

let scratch: BucketTable | undefined;

export function mergeHistograms(first: Histogram, second: Histogram): Histogram {
  if (second.buckets.length === 0) return first;
  const table = (scratch ??= new BucketTable());
  table.reset(Math.max(first.dropped, second.dropped));
  table.addBuckets(first.buckets);
  table.addBuckets(second.buckets);
  return table.take(first.areWhole && second.areWhole);
}

/** Adds each number once, or as often as `counts` says. NaN is passed over. */
export function addNumbers(
  histogram: Histogram,
  numbers: Float64Array,
  counts?: readonly number[],
): Histogram {
  const table = (scratch ??= new BucketTable());
  table.reset(histogram.dropped);
  table.addBuckets(histogram.buckets);
  let { areWhole } = histogram;
  for (let at = 0; at < numbers.length; at++) {
    const value = numbers[at];
    if (value !== value) continue;
    areWhole &&= Number.isInteger(value);
    table.add(value, value, counts ? counts[at] : 1);
  }
  return table.take(areWhole);
}

export function countNumbers({ buckets }: Histogram): number {
  let sum = 0;
  for (let at = 2; at < buckets.length; at += 3) sum += buckets[at];
  return sum;
}

/** The buckets in rising order. */
export function sortedBuckets({ buckets }: Histogram): Bucket[] {
  const list: Bucket[] = [];
  for (let at = 0; at < buckets.length; at += 3) {
    list.push({ low: buckets[at], high: buckets[at + 1], count: buckets[at + 2] });
  }
  return list.sort((a, b) => a.low - b.low);
}
