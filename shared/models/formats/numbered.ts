import type { Variable } from '../../data/variable.js';
import type { BayesNet } from '../bayes-net.js';
import type { MarkovNet } from '../markov-net.js';

/** Variables and states named "0", "1" and so on. Variables of one arity share their list of states. */
export function numberedVariables(arities: readonly number[]): Variable[] {
  const statesOf: string[][] = [];
  return arities.map((arity, variable) => ({
    name: String(variable),
    states: (statesOf[arity] ??= Array.from({ length: arity }, (_, state) => String(state))),
  }));
}

/** Whether a format that only numbers things would lose nothing of these variables. */
export function isNumbered(variables: readonly Variable[]): boolean {
  return variables.every(
    ({ name, states, binEdges }, variable) =>
      name === String(variable) && !binEdges && states.every((state, at) => state === String(at)),
  );
}

/** A network's tables. In a Bayesian network, factor i belongs to variable i, the last of its scope. */
export function factorsOf(
  network: Pick<BayesNet, 'nodes'> | Pick<MarkovNet, 'factors'>,
): MarkovNet['factors'] {
  if ('factors' in network) return network.factors;
  return network.nodes.map(({ parents, table }, child) => ({ scope: [...parents, child], table }));
}
