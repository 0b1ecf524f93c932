import type { CellRules, RawColumn } from '../../data/cells.js';
import type { Chunk } from '../../data/partition.js';

export interface Prediction {
  /** For each row in turn, the probability of each of the target's states. */
  probabilities: Float64Array;
  /** For each variable, how many cells held a text that is no state. They count as missing. */
  unseen: number[];
}

/**
 * A model that predicts one variable and reads cells in its own way. The chunk has a column for each of
 * the model's variables; the target's, and any that the data lacks, hold only empty cells.
 */
export type Predictor = (chunk: Chunk<RawColumn>, rules: CellRules) => Prediction;
