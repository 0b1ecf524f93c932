/**
 * Inference in memory, with variables and states by number. A network is a mixture of one component, so
 * evidence reweights the components in every query alike. This folder also runs in a browser.
 */
import type { Variable } from '../../data/variable.js';
import { InputError, quote } from '../../errors.js';
import { layOut } from '../../kernels/lists.js';
import { normaliseLogs, pickAtRandom } from '../../kernels/ranges.js';
import { factorsOf } from '../formats/numbered.js';
import type { Model } from '../model.js';
import { checkClusterGraph } from './cluster-graph.js';
import { logValueOf, makeFactorGraph } from './factor-graph.js';
import { improveAssignment } from './local-search.js';
import { maxBytesOf } from './method.js';
import { addMarginals, completeStates, Network } from './network.js';
import { fixStates, type Reduction } from './reduction.js';
import type { MethodOptions, Quality, Summed } from './solver.js';

/** A state for each variable. Any number that is no state, such as -1 or the arity, leaves it unobserved. */
export type Evidence = ArrayLike<number>;

/** `logZ` is the logarithm of the total weight that agrees with the evidence: ln P(evidence), if normalised. */
export type Answer = Quality & { logZ: number };

/** Plans are kept for up to 64 patterns of evidence, and fewer where they would cover more variables than this. */
const PLANNED_VARIABLES = 2 ** 16;
/** How many of its components' best assignments a mixture goes on to improve. */
const CLIMBS = 8;
const MIXTURE_NOTE =
  "This assignment is approximate: it is the best of the trees' own best assignments, improved one variable at a time.";

/** The evidence has probability zero, so nothing can be conditioned on it. */
export class ImpossibleEvidence extends InputError {
  constructor(variables: readonly Variable[], evidence: Evidence) {
    const given = variables.flatMap(({ name, states }, variable) => {
      const state: string | undefined = states[evidence[variable]];
      return state === undefined ? [] : [`${name}=${quote(state)}`];
    });
    const shown = given.slice(0, 10).join(', ') + (given.length > 10 ? ` and ${given.length - 10} more` : '');
    super(
      given.length === 0
        ? 'The model gives every assignment probability zero. Check its tables for zeros that contradict each other.'
        : `The evidence is impossible: ${shown} has probability zero in this model. Change or drop some of it.`,
    );
  }
}

export class CompiledModel {
  readonly variables: readonly Variable[];
  readonly networks: readonly Network[];
  readonly arities: Int32Array;
  private readonly isMixture: boolean;

  constructor(
    model: Model,
    private readonly options: MethodOptions = {},
  ) {
    if (model.kind === 'hoeffding-tree')
      throw new InputError(
        'A hoeffding-tree only predicts its target, and has no joint distribution. Use "belfry predict".',
      );
    this.variables = model.variables;
    this.arities = new Int32Array(model.variables.length).map((_, at) => model.variables[at].states.length);
    this.isMixture = model.kind === 'tree-mixture';
    const parts = model.kind === 'tree-mixture' ? model.components : [{ ...model, weight: 1 }];
    const plansKept = Math.max(
      1,
      Math.min(64, Math.floor(PLANNED_VARIABLES / (parts.length * this.arities.length))),
    );
    this.networks = parts.map((part) => {
      const graph = makeFactorGraph(this.arities, factorsOf(part));
      const { clusterGraph } = options;
      const supplied =
        clusterGraph &&
        checkClusterGraph(
          graph.structure,
          clusterGraph,
          model.variables.map(({ name }) => name),
        );
      return new Network(graph, Math.log(part.weight), 'nodes' in part, { ...options, plansKept, supplied });
    });
  }

  /** Impossible evidence gives minus infinity here. Every other query throws `ImpossibleEvidence`. */
  partition(evidence: Evidence = []): Answer {
    const states = fixStates(this.arities, evidence);
    return this.weigh(this.networks.map((network) => sum(network, states, []))).answer;
  }

  /**
   * The marginals of the `query` variables, in that order; by default of all. Fewer can be much faster.
   * `weights` are the posterior weights of a mixture's components.
   */
  marginals(
    evidence: Evidence = [],
    query?: readonly number[],
  ): Answer & { marginals: Float64Array[]; weights: Float64Array } {
    const states = fixStates(this.arities, evidence);
    const runs = this.networks.map((network) => sum(network, states, query));
    const { answer, shares } = this.weigh(runs, evidence);
    const variables = query ?? Array.from(this.arities.keys());
    const marginals = startMarginals(this.arities, variables, states);
    runs.forEach((run, at) => {
      if (shares[at] > 0) addMarginals(marginals, variables, run.reduction, run.marginals(), shares[at]);
    });
    return { ...answer, marginals, weights: shares };
  }

  /** The exact joint distribution of a few distinct variables, the last one's state changing fastest. */
  joint(evidence: Evidence, query: readonly number[]): Answer & { joint: Float64Array } {
    const { arities } = this;
    const size = query.reduce((product, variable) => product * arities[variable], 1);
    if (size > Math.min(2 ** 24, maxBytesOf(this.options) / 16))
      throw new InputError(
        `The joint of those ${query.length} variables would have ${size} entries. Ask for fewer.`,
      );
    const states = fixStates(arities, evidence);
    const free = query.filter((variable) => states[variable] < 0);
    const runs = this.networks.map((network) => network.joint(states, free));
    const { answer, shares } = this.weigh(runs, evidence);
    // The entries that agree with the evidence, in the order of the free variables' joint states.
    const entries = query.reduce(
      (before, variable) =>
        before.flatMap((entry) => {
          const first = entry * arities[variable];
          if (states[variable] >= 0) return first + states[variable];
          return Array.from({ length: arities[variable] }, (_, state) => first + state);
        }),
      [0],
    );
    const joint = new Float64Array(size);
    runs.forEach((run, at) => {
      if (shares[at] > 0) entries.forEach((entry, place) => (joint[entry] += shares[at] * run.joint[place]));
    });
    return { ...answer, joint };
  }

  /** The most probable state of all variables together. `logValue` is its weight, evidence included. */
  map(evidence: Evidence = []): Quality & { states: Int32Array; logValue: number } {
    const observed = fixStates(this.arities, evidence);
    const evaluate = (states: Int32Array): { states: Int32Array; logValue: number } => ({
      states,
      logValue: this.logValue(states),
    });
    const qualities: Quality[] = [];
    const candidates = this.networks.flatMap((network) => {
      const { solver, tables, logConstant, reduction } = network.pose(observed);
      const { quality, states } = solver.maximise(tables);
      qualities.push(quality);
      return states && network.logWeight + logConstant > -Infinity
        ? [evaluate(completeStates(observed, reduction, states))]
        : [];
    });
    if (candidates.length === 0) throw new ImpossibleEvidence(this.variables, evidence);
    if (this.networks.length === 1) return { ...this.qualityOf(qualities), ...candidates[0] };
    const [best] = candidates
      .sort((a, b) => b.logValue - a.logValue)
      .slice(0, CLIMBS)
      .map(({ states }) => evaluate(improveAssignment(this.networks, states, observed)))
      .sort((a, b) => b.logValue - a.logValue);
    return { ...this.qualityOf(qualities), exact: false, note: MIXTURE_NOTE, ...best };
  }

  /** The logarithm of the weight of one state of all variables. */
  logValue(states: ArrayLike<number>): number {
    return normaliseLogs(
      Float64Array.from(this.networks, ({ logWeight, graph }) => logWeight + logValueOf(graph, states)),
    );
  }

  /** Propagates once, and returns a function that makes exact samples from uniform draws on [0, 1). */
  sampler(evidence: Evidence = []): (uniform: () => number) => Int32Array {
    const observed = fixStates(this.arities, evidence);
    const runs = this.networks.map((network) => sum(network, observed));
    const { shares } = this.weigh(runs, evidence);
    const draws = runs.map(({ draw }) => {
      if (draw) return draw;
      throw new InputError(
        'Sampling needs exact inference, and this model is too wide for it under this evidence.',
      );
    });
    return (uniform) => {
      const pick = pickAtRandom(uniform);
      const component = runs.length > 1 ? pick(shares, runs.length) : 0;
      return completeStates(observed, runs[component].reduction, draws[component](pick));
    };
  }

  /** Each component's share of the posterior. Given the evidence, it refuses what is impossible. */
  private weigh(
    runs: readonly { quality: Quality; logZ: number }[],
    evidence?: Evidence,
  ): { answer: Answer; shares: Float64Array } {
    const shares = Float64Array.from(runs, ({ logZ }, at) => this.networks[at].logWeight + logZ);
    const logZ = normaliseLogs(shares);
    if (evidence && logZ === -Infinity) throw new ImpossibleEvidence(this.variables, evidence);
    return { answer: { ...this.qualityOf(runs.map(({ quality }) => quality)), logZ }, shares };
  }

  private qualityOf(qualities: readonly Quality[]): Quality {
    const worst = qualities.find(({ converged }) => !converged) ?? qualities[0];
    return this.isMixture && worst.exact ? { method: 'mixture', exact: true, converged: true } : worst;
  }
}

function sum(
  network: Network,
  states: Int32Array,
  wanted?: readonly number[],
): Summed & { reduction: Reduction } {
  const { solver, tables, logConstant, reduction } = network.pose(states, wanted);
  const summed = solver.sum(tables);
  return { ...summed, logZ: summed.logZ + logConstant, reduction };
}

/** Certainty for each observed variable, and zeros for the others. */
export function startMarginals(
  arities: Int32Array,
  variables: readonly number[],
  states: Int32Array,
): Float64Array[] {
  const start = layOut(variables.length, (at) => arities[variables[at]]);
  const all = new Float64Array(start[variables.length]);
  return variables.map((variable, at) => {
    if (states[variable] >= 0) all[start[at] + states[variable]] = 1;
    return all.subarray(start[at], start[at + 1]);
  });
}

/** Prepares a Bayesian network, a Markov network or a mixture of trees for any number of queries. */
export function compileModel(model: Model, options: MethodOptions = {}): CompiledModel {
  return new CompiledModel(model, options);
}
