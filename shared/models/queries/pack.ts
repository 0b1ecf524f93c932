/** Models in the compact form in which they travel to tasks, and the distributions made from that. */
import { arityOf } from '../../data/variable.js';
import type { BayesNet, Node } from '../bayes-net.js';
import type { MarkovNet } from '../markov-net.js';
import type { TreeMixture } from '../tree-mixture.js';
import type { Distribution } from './distribution.js';
import { mixtureDistribution, type PackedMixture } from './forest-mixture.js';
import type { PackedForest } from './forest.js';
import { networkDistribution, type PackedNetwork } from './network.js';

export type GenerativeModel = BayesNet | MarkovNet | TreeMixture;
export type PackedModel = PackedMixture | PackedNetwork;

/** Scales each run of `arity` entries to sum to 1: an artifact's rows may be out by a millionth. */
function normalise(table: readonly number[], arity: number, into: Float64Array, at = 0): Float64Array {
  for (let row = 0; row < table.length; row += arity) {
    let sum = 0;
    for (let state = row; state < row + arity; state++) sum += table[state];
    for (let state = row; state < row + arity; state++) into[at + state] = table[state] / sum;
  }
  return into;
}

function packForest(nodes: readonly Node[], arities: Int32Array): PackedForest {
  const parents = new Int32Array(nodes.length);
  const tables = new Float64Array(nodes.reduce((size, { table }) => size + table.length, 0));
  let at = 0;
  nodes.forEach((node, child) => {
    parents[child] = node.parents[0] ?? -1;
    normalise(node.table, arities[child], tables, at);
    at += node.table.length;
  });
  return { parents, tables };
}

export function packModel(model: GenerativeModel): PackedModel {
  const arities = Int32Array.from(model.variables, arityOf);
  if (model.kind === 'markov-net') {
    const factors = model.factors.map(({ scope, table }) => ({ scope, table: Float64Array.from(table) }));
    return { kind: 'network', arities, isDirected: false, factors };
  }
  if (model.kind === 'bayes-net' && model.nodes.some(({ parents }) => parents.length > 1)) {
    const factors = model.nodes.map(({ parents, table }, child) => ({
      scope: [...parents, child],
      table: normalise(table, arities[child], new Float64Array(table.length)),
    }));
    return { kind: 'network', arities, isDirected: true, factors };
  }
  const components = model.kind === 'bayes-net' ? [{ weight: 1, nodes: model.nodes }] : model.components;
  const total = components.reduce((sum, { weight }) => sum + weight, 0);
  return {
    kind: 'forests',
    arities,
    weights: components.map(({ weight }) => weight / total),
    forests: components.map(({ nodes }) => packForest(nodes, arities)),
  };
}

const tablesOf = (packed: PackedModel): Float64Array[] =>
  packed.kind === 'forests'
    ? packed.forests.map(({ tables }) => tables)
    : packed.factors.map(({ table }) => table);

/** About how many look-ups a complete row costs. */
export function termsOf(packed: PackedModel): number {
  return packed.kind === 'forests' ? packed.forests.length * packed.arities.length : packed.factors.length;
}

/** How much less likely than anything possible `withoutZeros` makes the impossible. */
export const NEXT_TO_NOTHING = 1e-30;

/**
 * The model with what is impossible made vanishingly rare, or the model itself if it has no zeros. It gives
 * no likelihood that is reported: it serves to say which cell makes a row impossible, and to fill that row.
 */
export function withoutZeros(packed: PackedModel): PackedModel {
  if (!tablesOf(packed).some((table) => table.includes(0))) return packed;
  const lift = (table: Float64Array): Float64Array => {
    const least = table.reduce((low, value) => (value > 0 ? Math.min(low, value) : low), 1);
    return table.map((value) => value || Math.max(least * NEXT_TO_NOTHING, 1e-300));
  };
  return packed.kind === 'forests'
    ? { ...packed, forests: packed.forests.map((forest) => ({ ...forest, tables: lift(forest.tables) })) }
    : { ...packed, factors: packed.factors.map((factor) => ({ ...factor, table: lift(factor.table) })) };
}

export function distributionOf(packed: PackedModel): Distribution {
  return packed.kind === 'forests' ? mixtureDistribution(packed) : networkDistribution(packed);
}
