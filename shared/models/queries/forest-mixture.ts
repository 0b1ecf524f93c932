/** A mixture of forests (Meilă and Jordan 2000): known cells reweight the components, and each answers alone. */
import { layOut } from '../../kernels/lists.js';
import { BLOCK_ROWS, PairTermSums } from '../../kernels/pair-terms.js';
import { maxOf, normaliseLogs } from '../../kernels/ranges.js';
import {
  findGaps,
  pick,
  rowOf,
  type Batch,
  type Distribution,
  type Observation,
  type Row,
  type Sampler,
} from './distribution.js';
import { Forest, Messages, type PackedForest } from './forest.js';

/** The most rows answered together, and the most states in all of them, so that they stay in a core's cache. */
const [MOST_ROWS, MOST_STATES] = [64, 2 ** 16];

export interface PackedMixture {
  kind: 'forests';
  arities: Int32Array;
  weights: number[];
  forests: PackedForest[];
}

interface WeightedRow {
  row: Row;
  missing: readonly number[];
  /** ln P(component | known cells). */
  logShares: Float64Array;
}

export class MixtureDistribution implements Distribution {
  readonly arities: Int32Array;
  readonly offsets: Int32Array;
  readonly logZ = 0;
  readonly work = 0;
  private readonly logWeights: number[];
  private readonly forests: Forest[];
  private readonly knownTerms: PairTermSums;
  /** A component with no greater log share is passed over, unless it might be alone in allowing some state. */
  private readonly negligible: number;
  /** One component's posteriors. */
  private readonly own: Float64Array;

  constructor({ arities, weights, forests }: PackedMixture) {
    this.arities = arities;
    this.offsets = layOut(arities.length, (variable) => arities[variable]);
    const messages = new Messages(arities, this.offsets);
    this.logWeights = weights.map(Math.log);
    this.forests = forests.map((forest) => new Forest(forest, messages));
    this.knownTerms = new PairTermSums(
      arities,
      this.forests.map(({ parents, logTables }) => ({ partners: parents, tables: logTables })),
    );
    this.negligible = forests.some(({ tables }) => tables.includes(0)) ? -Infinity : Math.log(1e-20);
    this.own = new Float64Array(this.offsets[arities.length]);
  }

  observe(batch: Batch): Observation {
    const gaps = findGaps(batch, this.arities);
    /** ln P(known cells | component), by component and then by row. */
    const sums = this.knownTerms.evaluate(batch.columns, batch.rows);
    const gapped = [...gaps].map(([at, missing]) => ({ at, missing, row: rowOf(batch, this.arities, at) }));
    this.forests.forEach((forest, component) => {
      for (const { at, row, missing } of gapped) sums[component][at] += forest.collect(row, missing);
    });

    const joint = new Float64Array(sums.length);
    const logWeight = (at: number): number => {
      if (sums.length === 1) return sums[0][at];
      for (let component = 0; component < sums.length; component++) {
        joint[component] = this.logWeights[component] + sums[component][at];
      }
      return maxOf(joint) === -Infinity ? -Infinity : normaliseLogs(joint);
    };
    const weigh = (at: number): WeightedRow => {
      const [total, logShares] = [logWeight(at), new Float64Array(sums.length)];
      for (let component = 0; component < sums.length; component++) {
        logShares[component] =
          total === -Infinity ? total : this.logWeights[component] + sums[component][at] - total;
      }
      return { row: rowOf(batch, this.arities, at), missing: gaps.get(at) ?? [], logShares };
    };
    /** Answers a row together with those that follow it, which is several times faster than one by one. */
    const inBlocks = (
      size: number,
      answer: (rows: WeightedRow[]) => Float64Array[],
    ): ((at: number) => Float64Array) => {
      let [from, answers] = [0, [] as Float64Array[]];
      return (at) => {
        if (at < from || at >= from + answers.length) {
          from = at;
          answers = answer(
            Array.from({ length: Math.min(size, batch.rows - at) }, (_, next) => weigh(at + next)),
          );
        }
        return answers[at - from];
      };
    };
    return {
      logWeight,
      posteriors: inBlocks(Math.min(MOST_ROWS, Math.ceil(MOST_STATES / this.own.length)), (rows) =>
        this.posteriors(rows),
      ),
      gains: inBlocks(BLOCK_ROWS, (rows) => this.gains(rows)),
      sampler: (at) => this.sampler(weigh(at)),
    };
  }

  private posteriors(rows: readonly WeightedRow[]): Float64Array[] {
    const { offsets, own } = this;
    const all = new Float64Array(rows.length * own.length);
    const answers = rows.map((_, at) => all.subarray(at * own.length, (at + 1) * own.length));
    this.forests.forEach((forest, component) => {
      rows.forEach(({ row, missing, logShares }, at) => {
        if (missing.length === 0 || logShares[component] <= this.negligible) return;
        const share = Math.exp(logShares[component]);
        forest.collect(row, missing);
        forest.distribute(row, own);
        for (const variable of missing) {
          for (let state = offsets[variable]; state < offsets[variable + 1]; state++)
            answers[at][state] += share * own[state];
        }
      });
    });
    return answers;
  }

  /** The kernel finds each tree's gains along edges between known cells, and the tree adds the rest. */
  private gains(rows: readonly WeightedRow[]): Float64Array[] {
    const gapped = [...rows.entries()].filter(([, { missing }]) => missing.length > 0);
    return this.knownTerms.mixChanges(
      rows.map(({ row }) => row),
      (component, at) => rows[at].logShares[component],
      (component, gains) => {
        const forest = this.forests[component];
        for (const [at, { row, missing }] of gapped) {
          forest.collect(row, missing);
          forest.distribute(row, this.own);
          forest.addGains(row, this.own, gains, at, BLOCK_ROWS);
        }
      },
    );
  }

  private sampler({ row, missing, logShares }: WeightedRow): Sampler {
    const shares = logShares.map(Math.exp);
    const samplers: Sampler[] = [];
    return (uniform) => {
      const component = pick(shares, 0, shares.length, uniform(row.length));
      samplers[component] ??= this.forests[component].sampler(row, missing);
      return samplers[component](uniform);
    };
  }
}
