/** The numeric half of naive Bayes: a normal distribution for each class and attribute of one leaf. */
import type { Reader, Writer } from './packing.js';

/** Each variance is drawn towards the leaf's pooled one, as if by this many rows. */
const PRIOR_ROWS = 2;
/** The share of an attribute's whole variance that is added to the pooled one, lest that be zero. */
const VARIANCE_FLOOR = 0.01;
/** Beyond this a square would overflow. */
const LARGEST = 1e100;

const clamp = (value: number): number => (value > LARGEST ? LARGEST : value < -LARGEST ? -LARGEST : value);

/** Welford's running moments of one class, and what follows from them. */
class Moments {
  readonly rows: Float64Array;
  readonly means: Float64Array;
  /** The sums of squared deviations. */
  readonly squares: Float64Array;
  /** One over the variance, or 0 for an attribute that does not vary. */
  readonly precisions: Float64Array;
  /** The sum of ln(precision × pooled variance), which differs from that of ln(precision) by a constant. */
  logScale = 0;

  constructor(means: Float64Array) {
    const width = means.length;
    const all = new Float64Array(4 * width);
    this.rows = all.subarray(0, width);
    this.means = all.subarray(width, 2 * width);
    this.squares = all.subarray(2 * width, 3 * width);
    this.precisions = all.subarray(3 * width);
    this.means.set(means);
  }

  add(numbers: Float64Array): void {
    const { rows, means, squares } = this;
    for (let at = 0; at < numbers.length; at++) {
      const value = clamp(numbers[at]);
      if (value !== value) continue;
      const deviation = value - means[at];
      means[at] += deviation / ++rows[at];
      squares[at] += deviation * (value - means[at]);
    }
  }

  derive(pooled: Float64Array): void {
    const { rows, squares, precisions } = this;
    let logScale = 0;
    let product = 1;
    for (let at = 0; at < pooled.length; at++) {
      const variance = pooled[at];
      precisions[at] = variance && (rows[at] + PRIOR_ROWS) / (Math.abs(squares[at]) + PRIOR_ROWS * variance);
      // One logarithm for the whole product, or as few as keep it in range.
      if (variance > 0) product *= Math.max(precisions[at] * variance, 1e-100);
      if (product > 1e-100 && product < 1e100) continue;
      logScale += Math.log(product);
      product = 1;
    }
    this.logScale = logScale + Math.log(product);
  }
}

export class Gaussians {
  /** By the class's place in its leaf. */
  private readonly classes: Moments[] = [];
  private readonly pooledMeans: Float64Array;
  private readonly pooledVariances: Float64Array;

  constructor(width: number) {
    this.pooledMeans = new Float64Array(width);
    this.pooledVariances = new Float64Array(width);
  }

  add(numbers: Float64Array, place: number): void {
    const moments = this.momentsOf(place);
    moments.add(numbers);
    moments.derive(this.pooledVariances);
  }

  /** Estimates anew what all classes share. It touches every class, so it is done only now and then. */
  pool(): void {
    const { classes, pooledMeans, pooledVariances } = this;
    for (let at = 0; at < pooledMeans.length; at++) {
      let [total, mean, within, between] = [0, 0, 0, 0];
      for (const { rows, means, squares } of classes) {
        if (rows[at] === 0) continue;
        const deviation = means[at] - mean;
        total += rows[at];
        mean += deviation * (rows[at] / total);
        between += rows[at] * deviation * (means[at] - mean);
        within += squares[at];
      }
      if (total === 0) continue;
      const variance = (within + VARIANCE_FLOOR * (within + between)) / total;
      pooledMeans[at] = mean;
      pooledVariances[at] = variance > 1 / LARGEST ? variance : 0;
      for (const { rows, means } of classes) if (rows[at] === 0) means[at] = mean;
    }
    for (const moments of classes) moments.derive(pooledVariances);
  }

  /**
   * ln P(numbers | class), up to a term that all classes share, with missing cells left out. The sum stops
   * early, with some lesser value, once it is below `floor`. `gaps` lists the missing cells.
   */
  logDensity(numbers: Float64Array, gaps: readonly number[], place: number, floor: number): number {
    const { means, precisions, logScale } = this.momentsOf(place);
    let twice = logScale;
    for (let gap = 0; gap < gaps.length; gap++)
      twice -= Math.log(Math.max(precisions[gaps[gap]] * this.pooledVariances[gaps[gap]], 1e-100));
    const limit = 2 * floor;
    for (let at = 0; at < numbers.length && twice >= limit; at++) {
      const deviation = numbers[at] - means[at];
      if (precisions[at] > 0 && deviation === deviation) twice -= deviation * deviation * precisions[at];
    }
    return Math.max(twice / 2, -Number.MAX_VALUE);
  }

  /** The attributes that count here but that a row lacks. */
  findGaps(numbers: Float64Array): number[] {
    const gaps: number[] = [];
    for (let at = 0; at < numbers.length; at++)
      if (numbers[at] !== numbers[at] && this.pooledVariances[at] > 0) gaps.push(at);
    return gaps;
  }

  /** A start for a child: the distributions of the classes at `places`, each worth at most `weights` rows. */
  handDown(places: readonly number[], weights: readonly number[]): Gaussians {
    const child = new Gaussians(this.pooledMeans.length);
    child.pooledMeans.set(this.pooledMeans);
    child.pooledVariances.set(this.pooledVariances);
    places.forEach((place, at) => {
      const [from, to] = [this.momentsOf(place), child.momentsOf(at)];
      to.means.set(from.means);
      from.rows.forEach((rows, attribute) => {
        to.rows[attribute] = Math.min(rows, weights[at]);
        to.squares[attribute] = rows && from.squares[attribute] * (to.rows[attribute] / rows);
      });
      to.derive(child.pooledVariances);
    });
    return child;
  }

  /** Attributes that never held a number are left out. */
  pack(writer: Writer): void {
    const { classes, pooledMeans, pooledVariances } = this;
    const used = [...pooledMeans.keys()].filter(
      (at) => pooledMeans[at] !== 0 || pooledVariances[at] > 0 || classes.some(({ rows }) => rows[at] > 0),
    );
    writer.write(used.length);
    for (const at of used) {
      writer.write(at);
      writer.write(pooledMeans[at]);
      writer.write(pooledVariances[at]);
      for (const { rows, means, squares } of classes) {
        writer.write(rows[at]);
        if (rows[at] === 0) continue;
        writer.write(means[at]);
        writer.write(squares[at]);
      }
    }
  }

  static unpack(reader: Reader, width: number, classes: number): Gaussians {
    const made = new Gaussians(width);
    made.extend(classes);
    for (let left = reader.readBelow(width + 1); left > 0; left--) {
      const at = reader.readBelow(width);
      made.pooledMeans[at] = reader.read();
      made.pooledVariances[at] = reader.read();
      for (const { rows, means, squares } of made.classes) {
        rows[at] = reader.readBelow(Infinity);
        means[at] = rows[at] ? reader.read() : made.pooledMeans[at];
        squares[at] = rows[at] ? reader.read() : 0;
      }
    }
    for (const moments of made.classes) moments.derive(made.pooledVariances);
    return made;
  }

  /** Makes room for this many classes. */
  extend(classes: number): void {
    while (this.classes.length < classes) {
      const moments = new Moments(this.pooledMeans);
      moments.derive(this.pooledVariances);
      this.classes.push(moments);
    }
  }

  private momentsOf(place: number): Moments {
    if (place >= this.classes.length) this.extend(place + 1);
    return this.classes[place];
  }
}
