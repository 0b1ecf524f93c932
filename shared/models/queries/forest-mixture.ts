/** A mixture of forests (Meilă and Jordan 2000): known cells reweight the components, and each answers alone. */
import {
  findGaps,
  offsetsOf,
  pick,
  rowOf,
  type Batch,
  type Distribution,
  type Observation,
  type Sampler,
} from './distribution.js';
import { Forest, Messages, type PackedForest } from './forest.js';

/** A term this many nats below a sum does not show in it. */
const NEGLIGIBLE = 40;

export interface PackedMixture {
  kind: 'forests';
  arities: Int32Array;
  weights: number[];
  forests: PackedForest[];
}

function logAdd(first: number, second: number): number {
  const most = Math.max(first, second);
  const gap = most - Math.min(first, second);
  return gap < NEGLIGIBLE ? most + Math.log1p(Math.exp(-gap)) : most;
}

export function mixtureDistribution({ arities, weights, forests: packed }: PackedMixture): Distribution {
  const offsets = offsetsOf(arities);
  const messages = new Messages(arities, offsets);
  const forests = packed.map((forest) => new Forest(forest, messages));
  const [answer, gains] = [0, 1].map(() => new Float64Array(offsets[arities.length]));

  function observe(batch: Batch): Observation {
    const { missing, hasGaps } = findGaps(batch, arities);
    const gapped = [...missing].map(([at, variables]) => ({ at, variables, row: rowOf(batch, arities, at) }));
    const logLikelihoods = new Float64Array(batch.rows).fill(-Infinity);
    /** ln P(component, known cells), by component and then by row. */
    const joint = forests.map((forest, component) => {
      const sums = new Float64Array(batch.rows).fill(Math.log(weights[component]));
      forest.addKnownTerms(batch, hasGaps, sums);
      for (const { at, row, variables } of gapped) sums[at] += forest.collect(row, variables);
      for (let at = 0; at < batch.rows; at++) logLikelihoods[at] = logAdd(logLikelihoods[at], sums[at]);
      return sums;
    });
    const sharesOf = (at: number): Float64Array =>
      Float64Array.from(joint, (sums) => Math.exp(sums[at] - logLikelihoods[at]));

    return {
      logLikelihoods,
      posteriors(at, wanted) {
        const row = rowOf(batch, arities, at);
        for (const variable of wanted) answer.fill(0, offsets[variable], offsets[variable + 1]);
        sharesOf(at).forEach((share, component) => {
          if (share === 0) return;
          forests[component].collect(row, missing.get(at) ?? []);
          const posteriors = forests[component].distribute(row);
          for (const variable of wanted) {
            for (let state = offsets[variable]; state < offsets[variable + 1]; state++) {
              answer[state] += share * posteriors[state];
            }
          }
        });
        return answer;
      },
      gains(at) {
        const row = rowOf(batch, arities, at);
        answer.fill(-Infinity);
        forests.forEach((forest, component) => {
          forest.collect(row, missing.get(at) ?? []);
          forest.distribute(row);
          forest.addGains(row, gains.fill(joint[component][at] - logLikelihoods[at]));
          for (let state = 0; state < gains.length; state++)
            answer[state] = logAdd(answer[state], gains[state]);
        });
        return answer;
      },
      sampler(at) {
        const [row, shares] = [rowOf(batch, arities, at), sharesOf(at)];
        const samplers: Sampler[] = [];
        return (uniform) => {
          const component = pick(shares, 0, shares.length, uniform(arities.length));
          samplers[component] ??= forests[component].sampler(row, missing.get(at) ?? []);
          return samplers[component](uniform);
        };
      },
    };
  }
  return { arities, offsets, observe };
}
