/** The questions that users ask of a row, in terms of any distribution. */
import { ImpossibleEvidence } from '../inference/compile.js';
import {
  argMax,
  batchOf,
  rowOf,
  type Batch,
  type Distribution,
  type Observation,
  type Row,
  type Sampler,
} from './distribution.js';
import { distributionOf, NEXT_TO_NOTHING, withoutZeros, type PackedModel } from './pack.js';

/** Rows observed together: few enough that a sum for each of them and each tree of a mixture is small. */
const WINDOW_ROWS = 1024;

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

  get work(): number {
    return this.exact.work + (this.twin && this.twin !== this.exact ? this.twin.work : 0);
  }
}

/** The tasks of one thread are handed the same packed model, and compile it once. */
const compiledModels = new WeakMap<PackedModel, Compiled>();

function compile(packed: PackedModel): Compiled {
  const model = compiledModels.get(packed) ?? new Compiled(packed);
  compiledModels.set(packed, model);
  return model;
}

/** Answers about some rows, which are best asked for in order. No answer depends on another row. */
export class Answers {
  private readonly model: Compiled;
  private window?: { from: number; batch: Batch; exact: Observation; positive?: Observation };

  constructor(
    packed: PackedModel,
    private readonly batch: Batch,
  ) {
    this.model = compile(packed);
  }

  /** Answers about one row, whose number is then 0. */
  static about(packed: PackedModel, row: Row): Answers {
    return new Answers(packed, batchOf(row, compile(packed).exact.arities));
  }

  /** A running count of table entries visited. Only its growth between two awaits means anything. */
  get work(): number {
    return this.model.work;
  }

  /** A Markov network's total weight. Asking for it first keeps its cost, paid once, out of a row's work. */
  normalise(): number {
    const { logZ } = this.model.exact;
    if (logZ === -Infinity) throw new ImpossibleEvidence([], []);
    return logZ;
  }

  row(at: number): Row {
    return rowOf(this.batch, this.model.exact.arities, at);
  }

  /** ln P(known cells). */
  logLikelihood(at: number): number {
    // Rounding can leave a certain row a hair above zero.
    return Math.min(0, this.seek(at).exact.logWeight(at % WINDOW_ROWS) - this.normalise());
  }

  isImpossible(at: number): boolean {
    return this.seek(at).exact.logWeight(at % WINDOW_ROWS) === -Infinity;
  }

  /** The `count` cells whose change would make a row likeliest, the best first and then by variable. */
  oddCells(at: number, count: number): OddCell[] {
    if (count === 0) return [];
    const { arities, offsets } = this.model.exact;
    const gains = this.positive(at).gains(at % WINDOW_ROWS);
    const cells: OddCell[] = [];
    for (let variable = 0; variable < arities.length; variable++) {
      if (this.batch.columns[variable][at] === arities[variable]) continue;
      const expected = argMax(gains, offsets[variable], arities[variable], 1e-8);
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

  /** P(state | known cells) for each of some missing cells. They are good until the next question. */
  posteriors(at: number, wanted: readonly number[]): Float64Array[] {
    const { offsets } = this.model.exact;
    const all = this.possible(at).posteriors(at % WINDOW_ROWS, wanted);
    return wanted.map((variable) => all.subarray(offsets[variable], offsets[variable + 1]));
  }

  /** Draws all the missing cells together, given the known. */
  sampler(at: number): Sampler {
    return this.possible(at).sampler(at % WINDOW_ROWS);
  }

  /** Whether the model gives any row probability zero. */
  get hasZeros(): boolean {
    return this.model.positive !== this.model.exact;
  }

  private seek(at: number): NonNullable<Answers['window']> {
    const from = at - (at % WINDOW_ROWS);
    if (this.window?.from === from) return this.window;
    const rows = Math.min(WINDOW_ROWS, this.batch.rows - from);
    const { columns } = this.batch;
    const batch =
      rows === this.batch.rows
        ? this.batch
        : { rows, columns: columns.map((codes) => codes.subarray(from, from + rows)) };
    return (this.window = { from, batch, exact: this.model.exact.observe(batch) });
  }

  private positive(at: number): Observation {
    const window = this.seek(at);
    return (window.positive ??= this.hasZeros ? this.model.positive.observe(window.batch) : window.exact);
  }

  /** Nothing is conditional on an impossible row, so it is answered as if it were merely very rare. */
  private possible(at: number): Observation {
    return this.hasZeros && this.isImpossible(at) ? this.positive(at) : this.seek(at).exact;
  }
}
