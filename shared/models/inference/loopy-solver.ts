import { findReaders, largestClusterOf, type Clustering } from './cluster-graph.js';
import { decodeBeliefs } from './decode.js';
import type { Structure } from './factor-graph.js';
import { improveAssignment } from './local-search.js';
import { LoopyPropagation, multiplyFactors } from './loopy.js';
import { DEFAULTS, type LoopyOptions, type Mode, type Quality, type Solver } from './solver.js';

const STALL_SWEEPS = 20;
const STALL_DAMPING = 0.5;

/** How far propagation has come, as plain data. */
export interface Convergence {
  iterations: number;
  residual: number;
  damping: number;
  /** The residual when it last halved, and the iteration at which it did. */
  milestone: [number, number];
}

export function startConvergence({ damping = 0 }: LoopyOptions): Convergence {
  return { iterations: 0, residual: Infinity, damping, milestone: [Infinity, 0] };
}

/** Records some more sweeps. Damping slows what would converge anyway, so by default it waits for a stall. */
export function advance(
  before: Convergence,
  sweeps: number,
  residual: number,
  options: LoopyOptions,
): Convergence {
  const iterations = before.iterations + sweeps;
  const milestone: [number, number] =
    residual <= before.milestone[0] / 2 ? [residual, iterations] : before.milestone;
  const isStalled = options.damping === undefined && iterations - milestone[1] >= STALL_SWEEPS;
  return { iterations, residual, damping: isStalled ? STALL_DAMPING : before.damping, milestone };
}

export function isFinished({ iterations, residual }: Convergence, options: LoopyOptions): boolean {
  const { tolerance = DEFAULTS.tolerance, maxIterations = DEFAULTS.maxIterations } = options;
  return residual <= tolerance || iterations >= maxIterations;
}

/** The cluster graph that was chosen, and the reason in words. */
export interface LoopyLabel {
  largestCluster: number;
  note: string;
}

export function loopyQuality(
  { iterations, residual }: Convergence,
  label: LoopyLabel,
  options: LoopyOptions,
): Quality {
  const converged = residual <= (options.tolerance ?? DEFAULTS.tolerance);
  const warning =
    ` It did not converge in ${iterations} iterations (residual ${residual.toPrecision(2)}), so it may be far ` +
    'off. Try --damping, a larger --max-cluster or more --max-iterations.';
  const note = converged ? label.note : label.note + warning;
  return {
    method: 'loopy',
    exact: false,
    converged,
    iterations,
    residual,
    largestCluster: label.largestCluster,
    note,
  };
}

export function loopySolver(
  structure: Structure,
  graph: Clustering,
  note: string,
  options: LoopyOptions,
): Solver {
  const label = { largestCluster: largestClusterOf(graph), note };
  const run = (
    tables: Float64Array,
    mode: Mode,
  ): { propagation: LoopyPropagation; quality: Quality; logZ: number } => {
    const { potentials, logScale } = multiplyFactors(graph, { structure, tables });
    const propagation = new LoopyPropagation(graph, potentials, mode);
    let convergence = startConvergence(options);
    while (!isFinished(convergence, options)) {
      propagation.sweep(options.tolerance ?? DEFAULTS.tolerance, convergence.damping);
      convergence = advance(convergence, 1, propagation.residual, options);
    }
    const logZ = logScale + propagation.estimateLogZ();
    return { propagation, quality: loopyQuality(convergence, label, options), logZ };
  };
  return {
    sum(tables) {
      const { propagation, quality, logZ } = run(tables, 'sum');
      const variables = graph.arities.map((_, variable) => variable);
      const marginals = propagation.marginals(variables, findReaders(graph));
      return { quality, logZ, marginals: () => marginals };
    },
    maximise(tables) {
      const { propagation, quality, logZ } = run(tables, 'max');
      if (logZ === -Infinity) return { quality };
      return {
        quality,
        states: improveAssignment(
          [{ logWeight: 0, graph: { structure, tables } }],
          decodeBeliefs(graph, propagation.beliefs()),
        ),
      };
    },
  };
}
