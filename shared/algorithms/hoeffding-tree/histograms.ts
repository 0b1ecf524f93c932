/**
 * For each numeric attribute of one leaf, class counts in at most BINS disjoint ranges. A value between
 * ranges joins the nearer one if that is light. Otherwise it starts its own, and the lightest two neighbours
 * merge to make room. So the ranges follow the quantiles in whatever order the values come, and the counts on
 * either side of any gap are exact.
 */
import type { Reader, Writer } from '../../models/hoeffding/packing.js';

export const BINS = 32;

/** A range that comes to hold more than this share of the rows shows that the values have drifted into it. */
const CROWDED = 1 / 4;
/** Room is then made for this many new ranges. The next values start them, so they lie where the values now do. */
const SEEDS = 8;

export class Histograms {
  /** How many ranges each attribute has, and how many rows had a number for it. */
  readonly sizes: Uint8Array;
  readonly present: Float64Array;
  /** The ends of each attribute's ranges, in rising order. Unused lows are infinite. */
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  /** Where each range's counts lie. Through this, a new range moves no counts. */
  readonly cells: Uint8Array;
  /** By cell: the rows of all classes, and of the class at each place in the leaf. */
  readonly totals: Float64Array;
  readonly counts: Float64Array[] = [];

  constructor(readonly width: number) {
    this.sizes = new Uint8Array(width);
    this.present = new Float64Array(width);
    this.lows = new Float64Array(width * BINS).fill(Infinity);
    this.highs = new Float64Array(width * BINS);
    this.cells = new Uint8Array(width * BINS);
    for (let at = 0; at < this.cells.length; at++) this.cells[at] = at % BINS;
    this.totals = new Float64Array(width * BINS);
  }

  add(numbers: Float64Array, place: number): void {
    if (place >= this.counts.length) this.extend(place + 1);
    const { lows, highs, cells, totals, present } = this;
    const counts = this.counts[place];
    for (let attribute = 0; attribute < numbers.length; attribute++) {
      const value = numbers[attribute];
      if (value !== value) continue;
      const first = attribute * BINS;
      // A binary search without branches: on real data half of them would be mispredicted.
      let bin = first;
      bin += Number(lows[bin + 16] <= value) << 4;
      bin += Number(lows[bin + 8] <= value) << 3;
      bin += Number(lows[bin + 4] <= value) << 2;
      bin += Number(lows[bin + 2] <= value) << 1;
      bin += Number(lows[bin + 1] <= value);
      if (value > highs[bin] || value < lows[bin])
        bin = this.admit(attribute, value, value < lows[bin] ? bin : bin + 1);
      const cell = first + cells[bin];
      counts[cell]++;
      totals[cell]++;
      present[attribute]++;
    }
  }

  /**
   * Reopens each crowded range: its rows are shared between its two ends, and what lies between is free for
   * finer ranges. This is the one step that makes counts approximate.
   */
  reopenCrowded(): void {
    const { lows, highs, cells, totals } = this;
    for (let attribute = 0; attribute < this.width; attribute++) {
      const [first, limit] = [attribute * BINS, Math.max(2 * BINS, CROWDED * this.present[attribute])];
      const findCrowded = (): number => {
        for (let bin = first; bin < first + this.sizes[attribute]; bin++)
          if (totals[first + cells[bin]] > limit && lows[bin] < highs[bin]) return bin;
        return -1;
      };
      if (findCrowded() < 0) continue;
      while (this.sizes[attribute] >= BINS - SEEDS) this.mergeLightest(attribute, -1);
      const bin = findCrowded();
      this.insert(attribute, bin + 1, highs[bin]);
      highs[bin] = lows[bin];
      const [lower, upper] = [first + cells[bin], first + cells[bin + 1]];
      for (const counts of this.counts) {
        const half = Math.floor(counts[lower] / 2);
        counts[lower] -= half;
        counts[upper] = half;
        totals[lower] -= half;
        totals[upper] += half;
      }
    }
  }

  /** For each attribute and class, only the stretch of ranges from its first row to its last is written. */
  pack(writer: Writer, classes: number): void {
    const { lows, highs, cells } = this;
    this.extend(classes);
    this.sizes.forEach((size, attribute) => {
      const first = attribute * BINS;
      writer.write(size);
      if (size === 0) return;
      for (let bin = first; bin < first + size; bin++) {
        writer.write(lows[bin]);
        writer.write(highs[bin]);
      }
      for (const counts of this.counts) {
        let from = first;
        let to = first + size;
        while (from < to && counts[first + cells[from]] === 0) from++;
        while (from < to && counts[first + cells[to - 1]] === 0) to--;
        writer.write(to - from);
        if (from < to) writer.write(from - first);
        for (let bin = from; bin < to; bin++) writer.write(counts[first + cells[bin]]);
      }
    });
  }

  static unpack(reader: Reader, width: number, classes: number): Histograms {
    const made = new Histograms(width);
    made.extend(classes);
    for (let attribute = 0; attribute < width; attribute++) {
      const first = attribute * BINS;
      const size = (made.sizes[attribute] = reader.readBelow(BINS + 1));
      if (size === 0) continue;
      for (let bin = first; bin < first + size; bin++) {
        made.lows[bin] = reader.read();
        made.highs[bin] = reader.read();
      }
      for (const counts of made.counts) {
        const length = reader.readBelow(size + 1);
        const from = length && first + reader.readBelow(size - length + 1);
        for (let bin = from; bin < from + length; bin++) {
          counts[bin] = reader.read();
          made.totals[bin] += counts[bin];
          made.present[attribute] += counts[bin];
        }
      }
    }
    return made;
  }

  /** Makes room for this many classes. */
  extend(classes: number): void {
    while (this.counts.length < classes) this.counts.push(new Float64Array(this.width * BINS));
  }

  /** Finds a range for a value that lies in the gap before the range `next`. */
  private admit(attribute: number, value: number, next: number): number {
    const { lows, highs } = this;
    const first = attribute * BINS;
    if (this.sizes[attribute] === BINS) {
      const isNearerBelow =
        next === first + BINS || (next > first && value - highs[next - 1] <= lows[next] - value);
      const nearer = isNearerBelow ? next - 1 : next;
      if (this.totals[first + this.cells[nearer]] < (1.5 * this.present[attribute]) / BINS) {
        (isNearerBelow ? highs : lows)[nearer] = value;
        return nearer;
      }
      if (this.mergeLightest(attribute, next) < next) next--;
    }
    this.insert(attribute, next, value);
    return next;
  }

  private insert(attribute: number, bin: number, value: number): void {
    const { lows, highs, cells } = this;
    const last = attribute * BINS + this.sizes[attribute]++;
    const free = cells[last];
    for (let at = last; at > bin; at--) {
      lows[at] = lows[at - 1];
      highs[at] = highs[at - 1];
      cells[at] = cells[at - 1];
    }
    lows[bin] = highs[bin] = value;
    cells[bin] = free;
  }

  /** Merges a range other than `spared` into the one before it, and returns where it was. */
  private mergeLightest(attribute: number, spared: number): number {
    const { lows, highs, cells, totals } = this;
    const first = attribute * BINS;
    const last = first + --this.sizes[attribute];
    let merged = -1;
    let least = Infinity;
    for (let bin = first + 1; bin <= last; bin++) {
      const rows = totals[first + cells[bin - 1]] + totals[first + cells[bin]];
      if (rows >= least || bin === spared) continue;
      merged = bin;
      least = rows;
    }
    const kept = first + cells[merged - 1];
    const freed = first + cells[merged];
    for (const counts of this.counts) {
      counts[kept] += counts[freed];
      counts[freed] = 0;
    }
    totals[kept] = least;
    totals[freed] = 0;
    highs[merged - 1] = highs[merged];
    for (let at = merged; at < last; at++) {
      lows[at] = lows[at + 1];
      highs[at] = highs[at + 1];
      cells[at] = cells[at + 1];
    }
    lows[last] = Infinity;
    cells[last] = freed - first;
    return merged;
  }
}
