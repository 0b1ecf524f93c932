/** The best split of a numeric attribute. Rows without a number go to whichever side gains more. */
import { BINS, type Histograms } from './histograms.js';
import { sum, type Candidate, type Information } from './information.js';

/** A number of few digits near the middle of a gap. It is at least `low`, and less than `high`. */
export function thresholdBetween(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  for (let digits = 1; digits <= 17; digits++) {
    const rounded = Number(middle.toPrecision(digits));
    if (Math.abs(rounded - middle) <= high / 4 - low / 4 && rounded >= low && rounded < high)
      return rounded + 0;
  }
  return low + 0;
}

const terms = new Float64Array(BINS);

/** The rows of each class in an attribute's first few ranges. */
function countBelow(
  { counts, cells }: Histograms,
  attribute: number,
  bins: number,
  classes: number,
): number[] {
  const first = attribute * BINS;
  return Array.from({ length: classes }, (_, place) => {
    let rows = 0;
    for (let bin = 0; bin < bins; bin++) rows += counts[place][first + cells[first + bin]];
    return rows;
  });
}

/** Tries each gap, with the rows in `extra` on the left. Gives the last range on the left of the best. */
function sweep(
  histograms: Histograms,
  attribute: number,
  information: Information,
  extra?: readonly number[],
): { bin: number; gain: number } {
  const { cells, totals } = histograms;
  const [first, size] = [attribute * BINS, histograms.sizes[attribute]];
  terms.fill(0);
  for (let place = 0; place < information.counts.length; place++) {
    const rows = information.counts[place];
    if (rows === 0) continue;
    const counts = histograms.counts[place];
    let left = extra ? extra[place] : 0;
    let term = information.term(left, rows);
    for (let bin = 0; bin < size; bin++) {
      const more = counts[first + cells[first + bin]];
      if (more > 0) term = information.term((left += more), rows);
      terms[bin] += term;
    }
  }
  const best = { bin: 0, gain: -Infinity };
  for (let bin = 0, left = extra ? sum(extra) : 0; bin < size; bin++) {
    left += totals[first + cells[first + bin]];
    const gain = left < information.rows ? information.gain(left, terms[bin]) : -Infinity;
    if (gain > best.gain) [best.bin, best.gain] = [bin, gain];
  }
  return best;
}

export function findThreshold(
  histograms: Histograms,
  attribute: number,
  information: Information,
): Candidate | undefined {
  const { counts, rows } = information;
  const size = histograms.sizes[attribute];
  if (size === 0) return undefined;
  histograms.extend(counts.length);
  const below = (bins: number): number[] => countBelow(histograms, attribute, bins, counts.length);
  const missing =
    histograms.present[attribute] < rows
      ? below(size).map((present, place) => counts[place] - present)
      : undefined;
  const onRight = sweep(histograms, attribute, information);
  const onLeft = missing && sweep(histograms, attribute, information, missing);
  const { bin, gain } = onLeft && onLeft.gain > onRight.gain ? onLeft : onRight;
  const extra = gain > onRight.gain ? missing : undefined;
  return {
    gain,
    describe() {
      const left = below(bin + 1).map((present, place) => present + (extra?.[place] ?? 0));
      const high = histograms.highs[attribute * BINS + bin];
      // A split after the last range parts the rows that have a number from those that lack one.
      const threshold =
        bin + 1 < size ? thresholdBetween(high, histograms.lows[attribute * BINS + bin + 1]) : high + 0;
      const isMissingLeft = missing ? extra !== undefined : 2 * sum(left) > rows;
      return { test: { variable: attribute, threshold, missing: isMissingLeft ? 'left' : 'right' }, left };
    },
  };
}
