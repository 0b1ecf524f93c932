/** Models in the compact form in which they travel to tasks, and the distributions made from that. */
import { arityOf } from '../../data/variable.js';
import type { Node } from '../bayes-net.js';
import { factorsOf } from '../formats/numbered.js';
import { makeFactorGraph } from '../inference/factor-graph.js';
import type { GenerativeModel } from '../model.js';
import type { Distribution } from './distribution.js';
import { MixtureDistribution, type PackedMixture } from './forest-mixture.js';
import type { PackedForest } from './forest.js';
import { NetworkDistribution, type PackedNetwork } from './network.js';

export type PackedModel = PackedMixture | PackedNetwork;

/** Scales each run of `arity` entries to sum to 1: an artifact's rows may be out by a millionth. */
function normalise(table: readonly number[], arity: number, into: Float64Array, at: number): void {
  for (let row = 0; row < table.length; row += arity) {
    let sum = 0;
    for (let state = row; state < row + arity; state++) sum += table[state];
    for (let state = row; state < row + arity; state++) into[at + state] = table[state] / sum;
  }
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

/** `maxBytes` bounds the memory of exact inference on a network. Forests need next to none. */
export function packModel(model: GenerativeModel, maxBytes: number): PackedModel {
  const arities = Int32Array.from(model.variables, arityOf);
  if (model.kind === 'markov-net') {
    return { kind: 'network', graph: makeFactorGraph(arities, model.factors), isDirected: false, maxBytes };
  }
  if (model.kind === 'bayes-net' && model.nodes.some(({ parents }) => parents.length > 1)) {
    const graph = makeFactorGraph(arities, factorsOf(model));
    model.nodes.forEach(({ table }, child) =>
      normalise(table, arities[child], graph.tables, graph.structure.tableStart[child]),
    );
    return { kind: 'network', graph, isDirected: true, maxBytes };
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

/** About how many look-ups a complete row costs. */
export function termsOf(packed: PackedModel): number {
  if (packed.kind === 'forests') return packed.forests.length * packed.arities.length;
  return 4 * packed.graph.structure.scopes.items.length;
}

/** How much less likely than anything possible `withoutZeros` makes the impossible. */
export const NEXT_TO_NOTHING = 1e-30;

/**
 * The model with what is impossible made vanishingly rare, or the model itself if it has no zeros. It gives
 * no likelihood that is reported: it serves to say which cell makes a row impossible, and to fill that row.
 */
export function withoutZeros(packed: PackedModel): PackedModel {
  const parts = packed.kind === 'forests' ? packed.forests : [packed.graph];
  if (!parts.some(({ tables }) => tables.includes(0))) return packed;
  const lift = <Part extends { tables: Float64Array }>(part: Part): Part => {
    const least = part.tables.reduce((low, value) => (value > 0 ? Math.min(low, value) : low), 1);
    const floor = Math.max(least * NEXT_TO_NOTHING, 1e-300);
    return { ...part, tables: part.tables.map((value) => value || floor) };
  };
  return packed.kind === 'forests'
    ? { ...packed, forests: packed.forests.map(lift) }
    : { ...packed, graph: lift(packed.graph) };
}

export function distributionOf(packed: PackedModel): Distribution {
  return packed.kind === 'forests' ? new MixtureDistribution(packed) : new NetworkDistribution(packed);
}
