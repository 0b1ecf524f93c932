import type { Row } from './examples.js';
import { Gaussians } from './gaussians.js';
import type { Reader, Writer } from './packing.js';
import { WordCounts } from './word-counts.js';

/** The naive Bayes classifier of one leaf. It is the first part of the leaf's packed statistics. */
export class NaiveBayes {
  private scores = new Float64Array(0);

  constructor(
    readonly gaussians: Gaussians,
    readonly words: WordCounts,
  ) {}

  static empty(width: number): NaiveBayes {
    return new NaiveBayes(new Gaussians(width), new WordCounts(width));
  }

  static unpack(reader: Reader, width: number, classes: number): NaiveBayes {
    return new NaiveBayes(
      Gaussians.unpack(reader, width, classes),
      WordCounts.unpack(reader, width, classes),
    );
  }

  pack(writer: Writer, classes: number): void {
    this.gaussians.extend(classes);
    this.gaussians.pack(writer);
    this.words.pack(writer);
  }

  /** P(class | row) for each of the leaf's classes, given the logarithms of their counts. */
  posterior(row: Row, logCounts: readonly number[]): Float64Array {
    const gaps = this.gaussians.findGaps(row.numbers);
    const scores = this.scoreWords(row, logCounts)
      .slice(0, logCounts.length)
      .map((score, place) => score + this.gaussians.logDensity(row.numbers, gaps, place, -Infinity));
    const highest = Math.max(...scores);
    const weights = scores.map((score) => Math.exp(score - highest));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return weights.map((weight) => weight / total);
  }

  /**
   * Whether the class at `place` is the likeliest; of equals, the first. Asking only this lets most other
   * classes be dismissed after a few attributes.
   */
  prefers(row: Row, logCounts: readonly number[], place: number): boolean {
    if (logCounts.length === 1) return true;
    const { gaussians } = this;
    const gaps = gaussians.findGaps(row.numbers);
    const scores = this.scoreWords(row, logCounts);
    const own = scores[place] + gaussians.logDensity(row.numbers, gaps, place, -Infinity);
    for (let rival = 0; rival < logCounts.length; rival++) {
      if (rival === place) continue;
      // The margin keeps rounding from turning a sum that was cut short into a tie.
      const score = scores[rival] + gaussians.logDensity(row.numbers, gaps, rival, own - scores[rival] - 1);
      if (score > own || (score === own && rival < place)) return false;
    }
    return true;
  }

  private scoreWords(row: Row, logCounts: readonly number[]): Float64Array {
    if (this.scores.length < logCounts.length) this.scores = new Float64Array(2 * logCounts.length);
    for (let place = 0; place < logCounts.length; place++) this.scores[place] = logCounts[place];
    if (row.hasWords) this.words.addLogLikelihoods(row.words, this.scores, logCounts.length);
    return this.scores;
  }
}
