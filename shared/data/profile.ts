import { countCodes } from '../kernels/codes.js';
import { isMissing, parseNumber, type CellRules, type RawColumn } from './cells.js';
import { binLabels, mergeHistograms, quantileEdges, type Bucket, type Histogram } from './histogram.js';
import type { Variable } from './variable.js';

export const MOST_STATES = 1000;
const MOST_CATEGORICAL_NUMBERS = 20;

/** A bounded summary of a column. Merging is associative, so partitioning does not change it. */
export interface Profile {
  missing: number;
  /** Absent once there are more than MOST_STATES distinct texts. */
  texts?: Set<string>;
  /** Absent once a cell is no number. */
  numbers?: Histogram;
}

export function emptyProfile(): Profile {
  return { missing: 0, texts: new Set(), numbers: { dropped: 0, buckets: [] } };
}

export function mergeProfiles(first: Profile, second: Profile): Profile {
  const texts = first.texts && second.texts && new Set([...first.texts, ...second.texts]);
  return {
    missing: first.missing + second.missing,
    texts: texts && texts.size <= MOST_STATES ? texts : undefined,
    numbers: first.numbers && second.numbers && mergeHistograms(first.numbers, second.numbers),
  };
}

export function addToProfile(profile: Profile, { values, codes }: RawColumn, rules: CellRules): Profile {
  const counts = countCodes(codes, values.length);
  const texts = new Set<string>();
  const buckets: Bucket[] = [];
  let missing = 0;
  values.forEach((cell, code) => {
    const text = cell.trim();
    if (isMissing(text, rules)) return void (missing += counts[code]);
    const value = parseNumber(text);
    texts.add(text);
    buckets.push({ low: value, high: value, count: counts[code] });
  });
  const isNumeric = buckets.every(({ low }) => !Number.isNaN(low));
  return mergeProfiles(profile, { missing, texts, numbers: isNumeric ? { dropped: 0, buckets } : undefined });
}

/** The variable that a column becomes, or why it becomes none. */
export function chooseVariable(
  name: string,
  profile: Profile,
  bins: number,
  isCategorical: boolean,
): Variable | string {
  const { texts, numbers } = profile;
  if (texts?.size === 0) return 'all its cells are missing';
  if (numbers) {
    if (
      numbers.buckets.length <= (isCategorical ? MOST_STATES : MOST_CATEGORICAL_NUMBERS) &&
      numbers.dropped === 0
    ) {
      return { name, states: numbers.buckets.map(({ low }) => String(low)) };
    }
    const binEdges = quantileEdges(numbers, bins);
    if (!isCategorical) return { name, states: binLabels(binEdges), binEdges };
  }
  return texts ? { name, states: [...texts].sort() } : `it has more than ${MOST_STATES} distinct values`;
}
