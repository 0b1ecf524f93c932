import type { Edges } from '../../kernels/spanning-forest.js';

/**
 * Edges that may be in the tree, weighted by mutual information. Each carries its pair's counts, so that
 * fitting the parameters needs no second pass over the data.
 */
export interface Candidates extends Edges {
  /** Edge e's counts are from `offsets[e]` to `offsets[e + 1]`: a row for each state of u. */
  offsets: Int32Array;
  counts: Float64Array;
}

export function countsOf({ offsets, counts }: Candidates, edge: number): Float64Array {
  return counts.subarray(offsets[edge], offsets[edge + 1]);
}

export function withCounts(edges: Edges, tables: readonly Float64Array[]): Candidates {
  const offsets = new Int32Array(tables.length + 1);
  tables.forEach((table, edge) => (offsets[edge + 1] = offsets[edge] + table.length));
  const counts = new Float64Array(offsets[tables.length]);
  tables.forEach((table, edge) => counts.set(table, offsets[edge]));
  return { ...edges, offsets, counts };
}

export function selectCandidates(candidates: Candidates, chosen: readonly number[]): Candidates {
  const edges = {
    u: Int32Array.from(chosen, (edge) => candidates.u[edge]),
    v: Int32Array.from(chosen, (edge) => candidates.v[edge]),
    weight: Float64Array.from(chosen, (edge) => candidates.weight[edge]),
  };
  return withCounts(
    edges,
    chosen.map((edge) => countsOf(candidates, edge)),
  );
}

export function joinCandidates(lists: readonly Candidates[]): Candidates {
  const total = (size: (list: Candidates) => number): number =>
    lists.reduce((sum, list) => sum + size(list), 0);
  const edges = total(({ u }) => u.length);
  const joined: Candidates = {
    u: new Int32Array(edges),
    v: new Int32Array(edges),
    weight: new Float64Array(edges),
    offsets: new Int32Array(edges + 1),
    counts: new Float64Array(total(({ counts }) => counts.length)),
  };
  let at = 0;
  for (const list of lists) {
    const base = joined.offsets[at];
    for (const part of ['u', 'v', 'weight'] as const) joined[part].set(list[part], at);
    joined.offsets.set(
      list.offsets.map((offset) => base + offset),
      at,
    );
    joined.counts.set(list.counts, base);
    at += list.u.length;
  }
  return joined;
}
