import { InputError } from '../../errors.js';
import { findGaps, offsetsOf, type Distribution } from './distribution.js';

export interface PackedNetwork {
  kind: 'network';
  arities: Int32Array;
  /** Factor i is then the table of variable i, which comes last in its scope. */
  isDirected: boolean;
  factors: { scope: number[]; table: Float64Array }[];
}

export function networkDistribution({ arities, factors, isDirected }: PackedNetwork): Distribution {
  const offsets = offsetsOf(arities);
  const refuse = (): never => {
    throw new InputError(
      'On a network that is no tree, only complete rows of a Bayesian network can be scored.',
    );
  };
  return {
    arities,
    offsets,
    observe(batch) {
      if (!isDirected || findGaps(batch, arities).missing.size > 0) refuse();
      const cellOf = (scope: number[], row: number, changed = -1, state = 0): number =>
        scope.reduce((at, one) => at * arities[one] + (one === changed ? state : batch.columns[one][row]), 0);
      const logLikelihoods = new Float64Array(batch.rows).map((_, row) =>
        factors.reduce((sum, { scope, table }) => sum + Math.log(table[cellOf(scope, row)]), 0),
      );
      const gains = (row: number): Float64Array => {
        const sums = new Float64Array(offsets[arities.length]);
        for (const { scope, table } of factors) {
          for (const one of scope) {
            for (let state = 0; state < arities[one]; state++) {
              sums[offsets[one] + state] += Math.log(
                table[cellOf(scope, row, one, state)] / table[cellOf(scope, row)],
              );
            }
          }
        }
        return sums;
      };
      return { logLikelihoods, gains, posteriors: refuse, sampler: refuse };
    },
  };
}
