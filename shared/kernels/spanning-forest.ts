/**
 * Maximum spanning forests. Edges are totally ordered: by falling weight, then by rising lesser end, then
 * by rising greater end. Under a total order the forest is unique, so every method here finds the same one.
 */
import { UnionFind } from './union-find.js';

export { densePrim } from './dense-prim.js';

/** Weighted edges, each with `u < v`. */
export interface Edges {
  u: Int32Array;
  v: Int32Array;
  weight: Float64Array;
}

/** Negative where edge `a` comes first. */
export function compareEdges({ u, v, weight }: Edges, a: number, b: number): number {
  return weight[b] - weight[a] || u[a] - u[b] || v[a] - v[b];
}

/**
 * Kruskal: take the edges in order, skipping those that close a cycle. Returns the chosen positions. Only
 * the heaviest are sorted at a time, since by their turn most of the others close one.
 */
export function kruskal(edges: Edges, vertices: number): number[] {
  const { u, v, weight } = edges;
  const fragments = new UnionFind(vertices);
  const chosen: number[] = [];
  for (let rest = Array.from(u.keys()), batch = vertices; rest.length > 0; batch *= 2) {
    const sample = new Float64Array(64)
      .map((_, at) => weight[rest[Math.floor((at / 64) * rest.length)]])
      .sort();
    const pivot = sample.at(-Math.ceil((64 * batch) / rest.length)) ?? -Infinity;
    const heavy = rest.filter((edge) => !(weight[edge] < pivot)).sort((a, b) => compareEdges(edges, a, b));
    for (const edge of heavy) if (fragments.union(u[edge], v[edge])) chosen.push(edge);
    rest = rest.filter((edge) => fragments.find(u[edge]) !== fragments.find(v[edge]));
  }
  return chosen;
}

/** Prim on a list of edges: grow each tree by the best edge that leaves it. Returns the chosen positions. */
export function prim(edges: Edges, vertices: number): number[] {
  const incident = Array.from({ length: vertices }, (): number[] => []);
  edges.u.forEach((u, edge) => [u, edges.v[edge]].forEach((end) => incident[end].push(edge)));
  const outside = new Set(incident.keys());
  const bestEdge = new Int32Array(vertices).fill(-1);
  const beats = (a: number, b: number): boolean => a >= 0 && (b < 0 || compareEdges(edges, a, b) < 0);
  const chosen: number[] = [];
  while (outside.size > 0) {
    let next = -1;
    for (const vertex of outside) if (next < 0 || beats(bestEdge[vertex], bestEdge[next])) next = vertex;
    outside.delete(next);
    if (bestEdge[next] >= 0) chosen.push(bestEdge[next]);
    for (const edge of incident[next]) {
      const other = edges.u[edge] + edges.v[edge] - next;
      if (beats(edge, bestEdge[other])) bestEdge[other] = edge;
    }
  }
  return chosen;
}

/** Borůvka's step: for each fragment, the position of the best edge that leaves it. */
export function bestOutgoingEdges(edges: Edges, fragmentOf: Int32Array): Map<number, number> {
  const best = new Map<number, number>();
  const offer = (fragment: number, edge: number): void => {
    const rival = best.get(fragment);
    if (rival === undefined || compareEdges(edges, edge, rival) < 0) best.set(fragment, edge);
  };
  for (let edge = 0; edge < edges.u.length; edge++) {
    const [first, second] = [fragmentOf[edges.u[edge]], fragmentOf[edges.v[edge]]];
    if (first === second) continue;
    offer(first, edge);
    offer(second, edge);
  }
  return best;
}

export interface RootedForest {
  /** Each vertex's parent, or -1 for a root. */
  parent: Int32Array;
  /** The position of the edge to that parent, or -1. */
  edge: Int32Array;
}

/** Directs a forest away from `root`; each other tree hangs from its least vertex. */
export function rootForest(edges: Edges, vertices: number, root = 0): RootedForest {
  const incident = Array.from({ length: vertices }, (): number[] => []);
  edges.u.forEach((u, at) => [u, edges.v[at]].forEach((end) => incident[end].push(at)));
  const parent = new Int32Array(vertices).fill(-1);
  const edge = new Int32Array(vertices).fill(-1);
  const isReached = new Uint8Array(vertices);
  for (const start of [root, ...incident.keys()]) {
    const queue = isReached[start] ? [] : [start];
    for (const vertex of queue) {
      isReached[vertex] = 1;
      for (const at of incident[vertex]) {
        const child = edges.u[at] + edges.v[at] - vertex;
        if (isReached[child]) continue;
        parent[child] = vertex;
        edge[child] = at;
        queue.push(child);
      }
    }
  }
  return { parent, edge };
}
