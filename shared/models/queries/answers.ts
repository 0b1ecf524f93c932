/** The questions that users ask of a row, in terms of any distribution. */
import {
  argMax,
  batchOf,
  rowOf,
  UNKNOWN,
  type Batch,
  type Distribution,
  type Observation,
  type Row,
} from './distribution.js';
import { distributionOf, NEXT_TO_NOTHING, withoutZeros, type PackedModel } from './pack.js';

/** A known cell that the rest of its row speaks against. */
export interface OddCell {
  variable: number;
  /** The cell's likeliest state, given the row's other known cells. */
  expected: number;
  /** What the row's log-likelihood would gain with that state. Infinite if the cell is impossible. */
  nats: number;
}

/** A model and, made when first needed, its twin without zeros. */
class Compiled {
  readonly exact: Distribution;
  private twin?: Distribution;

  constructor(private readonly packed: PackedModel) {
    this.exact = distributionOf(packed);
  }

  get positive(): Distribution {
    if (this.twin) return this.twin;
    const lifted = withoutZeros(this.packed);
    return (this.twin = lifted === this.packed ? this.exact : distributionOf(lifted));
  }
}

/** The tasks of one thread are handed the same packed model, and compile it once. */
const compiledModels = new WeakMap<PackedModel, Compiled>();

/** Answers about the rows of one batch. */
export class Answers {
  readonly logLikelihoods: Float64Array;
  private readonly model: Compiled;
  private readonly observed: Observation;
  private withoutZeros?: Observation;

  constructor(
    packed: PackedModel,
    private readonly batch: Batch,
  ) {
    this.model = compiledModels.get(packed) ?? new Compiled(packed);
    compiledModels.set(packed, this.model);
    this.observed = this.model.exact.observe(batch);
    this.logLikelihoods = this.observed.logLikelihoods;
  }

  isImpossible(at: number): boolean {
    return this.logLikelihoods[at] === -Infinity;
  }

  /** The `count` cells whose change would make a row likeliest, the best first and then by variable. */
  oddCells(at: number, count: number): OddCell[] {
    const { arities, offsets } = this.model.exact;
    const gains = this.positive.gains(at);
    const cells: OddCell[] = [];
    for (let variable = 0; variable < arities.length; variable++) {
      if (this.batch.columns[variable][at] === arities[variable]) continue;
      const expected = argMax(gains, offsets[variable], arities[variable]);
      // Rounding lets equal gains tie, and keeps a tie with the cell's own state from counting as a gain.
      const nats = Math.round(gains[offsets[variable] + expected] * 1e6) / 1e6;
      if (nats > 0) cells.push({ variable, expected, nats });
    }
    const liftsZero = (nats: number): boolean =>
      this.isImpossible(at) && nats > -Math.log(NEXT_TO_NOTHING) / 2;
    return cells
      .sort((a, b) => b.nats - a.nats)
      .slice(0, count)
      .map((cell) => (liftsZero(cell.nats) ? { ...cell, nats: Infinity } : cell));
  }

  /** P(state | known cells) for a missing cell. */
  posterior(at: number, variable: number): Float64Array {
    const { offsets } = this.model.exact;
    return this.possible(at)
      .posteriors(at, [variable])
      .slice(offsets[variable], offsets[variable + 1]);
  }

  /**
   * The row with each wanted cell at its own likeliest state, which makes the fewest errors. Nothing holds
   * those states to be possible together: see `fillInTurn`.
   */
  fillLikeliest(at: number, wanted: readonly number[]): Row {
    const { arities, offsets } = this.model.exact;
    const row = rowOf(this.batch, arities, at);
    const posteriors = this.possible(at).posteriors(at, wanted);
    for (const variable of wanted) row[variable] = argMax(posteriors, offsets[variable], arities[variable]);
    return row;
  }

  /** Fills the surest cell, then the surest given that one, and so on. A possible row stays possible. */
  fillInTurn(at: number, wanted: readonly number[]): Row {
    const { exact } = this.model;
    const { arities, offsets } = exact;
    const row = rowOf(this.batch, arities, at);
    for (let open = wanted; open.length > 0; open = open.filter((variable) => row[variable] === UNKNOWN)) {
      const posteriors = exact.observe(batchOf(row, arities)).posteriors(0, open);
      const best = open.map((variable) => argMax(posteriors, offsets[variable], arities[variable]));
      const sureness = Float64Array.from(
        open,
        (variable, place) => posteriors[offsets[variable] + best[place]],
      );
      const surest = argMax(sureness, 0, open.length);
      // Cells that are more likely right than wrong even taken together cannot contradict each other.
      let doubt = 1 - sureness[surest];
      open.forEach((variable, place) => {
        if (place !== surest && doubt + 1 - sureness[place] > 0.5) return;
        if (place !== surest) doubt += 1 - sureness[place];
        row[variable] = best[place];
      });
    }
    return row;
  }

  /** The row with its missing cells drawn together, given the known. */
  fillAtRandom(at: number, uniform: (lane: number) => number): Row {
    return this.possible(at).sampler(at)(uniform);
  }

  private get positive(): Observation {
    const { exact, positive } = this.model;
    return (this.withoutZeros ??= positive === exact ? this.observed : positive.observe(this.batch));
  }

  /** Nothing is conditional on an impossible row, so it is answered as if it were merely very rare. */
  private possible(at: number): Observation {
    return this.isImpossible(at) ? this.positive : this.observed;
  }
}
