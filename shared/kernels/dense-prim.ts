import type { Edges } from './spanning-forest.js';

/** Heavy edges a vertex. With this many, nearly all vertices of a random graph are joined by them. */
const HEAVY_DEGREE = 4;
const SAMPLES = 2048;

/**
 * Prim on a dense matrix, in time linear in its size. `weights` has a row for each of `height` vertices.
 * With a `width`, its columns are further vertices, numbered from `height`, and the graph is bipartite.
 * Without, it is square and only its upper triangle is read. Edges must weigh more than `floor`.
 */
export function densePrim(weights: Float64Array, floor: number, height: number, width?: number): Edges {
  const prim = new DensePrim(weights, floor, height, width);
  for (let u = 0; u < height; u++) prim.listHeavy(u);
  return prim.edges(prim.span());
}

/**
 * One pass in memory order picks out the few heavy edges. While one of those leaves the tree, the best edge
 * that leaves it is heavy too. Only when none does are light edges read, and by then few vertices are outside.
 */
class DensePrim {
  private readonly vertices: number;
  private readonly stride: number;
  /** The number of the vertex in column 0. */
  private readonly shift: number;
  private readonly pivot: number;
  /** For a vertex outside, its best edge into the tree so far: the weight, and the other end or -1. */
  private readonly best: Float64Array;
  private readonly link: Int32Array;
  private readonly isJoined: Uint8Array;
  /** The heavy edges at each vertex, as linked lists of their other ends. */
  private readonly firstHeavy: Int32Array;
  private readonly nextHeavy: number[] = [];
  private readonly heavyEnds: number[] = [];
  /** A binary heap of the vertices whose best edge is heavy, and each one's place in it. */
  private readonly heap: number[] = [];
  private readonly place: Int32Array;

  constructor(
    private readonly weights: Float64Array,
    floor: number,
    private readonly height: number,
    width: number | undefined,
  ) {
    this.vertices = height + (width ?? 0);
    this.stride = width ?? height;
    this.shift = width === undefined ? 0 : height;
    this.best = new Float64Array(this.vertices).fill(floor);
    this.link = new Int32Array(this.vertices).fill(-1);
    this.isJoined = new Uint8Array(this.vertices);
    this.firstHeavy = new Int32Array(this.vertices).fill(-1);
    this.place = new Int32Array(this.vertices).fill(-1);
    this.pivot = Math.max(floor, this.choosePivot());
  }

  /** Returns the vertices in the order that they were joined. */
  span(): number[] {
    const { isJoined, heap } = this;
    const outside = Array.from(isJoined.keys());
    const order: number[] = [];
    for (let relaxed = 0; order.length < this.vertices;) {
      const vertex =
        heap.length > 0
          ? this.pop()
          : this.nearestByLight(outside, order.slice(relaxed, (relaxed = order.length)));
      isJoined[vertex] = 1;
      order.push(vertex);
      for (let edge = this.firstHeavy[vertex]; edge >= 0; edge = this.nextHeavy[edge]) {
        const other = this.heavyEnds[edge];
        if (!isJoined[other] && this.relax(other, vertex)) this.raise(other);
      }
    }
    return order;
  }

  edges(order: readonly number[]): Edges {
    const { best, link } = this;
    const found = order.filter((vertex) => link[vertex] >= 0);
    return {
      u: new Int32Array(found.map((vertex) => Math.min(vertex, link[vertex]))),
      v: new Int32Array(found.map((vertex) => Math.max(vertex, link[vertex]))),
      weight: new Float64Array(found.map((vertex) => best[vertex])),
    };
  }

  /** Any pivot gives the same forest. A sample finds one that makes the work small. */
  private choosePivot(): number {
    const { weights, height, stride } = this;
    const size = height * stride;
    const sample = new Float64Array(Math.min(SAMPLES, size >> 4));
    for (let at = 0; at < sample.length; at++) {
      // Multiples of the golden ratio spread evenly, whatever the stride.
      const cell = Math.floor(((at * 0.6180339887498949) % 1) * size);
      const [u, v] = [Math.floor(cell / stride), cell % stride];
      sample[at] = this.shift > 0 || u < v ? weights[cell] : -Infinity;
    }
    return (
      sample.sort().at(-1 - Math.ceil((sample.length * HEAVY_DEGREE * this.vertices) / size)) ?? Infinity
    );
  }

  listHeavy(u: number): void {
    const { weights, stride, shift, pivot, firstHeavy, nextHeavy, heavyEnds } = this;
    const row = u * stride;
    for (let column = shift > 0 ? 0 : u + 1; column < stride; column++) {
      if (!(weights[row + column] > pivot)) continue;
      const v = column + shift;
      nextHeavy.push(firstHeavy[u], firstHeavy[v]);
      firstHeavy[v] = heavyEnds.push(v, u) - 1;
      firstHeavy[u] = firstHeavy[v] - 1;
    }
  }

  /** Offers a vertex outside its edge to one in the tree, and says whether that is now its best. */
  private relax(vertex: number, joined: number): boolean {
    const u = vertex < joined ? vertex : joined;
    const column = vertex + joined - u - this.shift;
    if (u >= this.height || column < 0) return false;
    const weight = this.weights[u * this.stride + column];
    // Two edges at one vertex are in the order of their other ends.
    if (!(weight > this.best[vertex] || (weight === this.best[vertex] && joined < this.link[vertex])))
      return false;
    this.best[vertex] = weight;
    this.link[vertex] = joined;
    return true;
  }

  /** Reads the light edges of the vertices joined since last time, and drops those from `outside`. */
  private nearestByLight(outside: number[], joined: readonly number[]): number {
    let [nearest, kept] = [-1, 0];
    for (let at = 0; at < outside.length; at++) {
      const vertex = outside[at];
      if (this.isJoined[vertex]) continue;
      outside[kept++] = vertex;
      for (let next = 0; next < joined.length; next++) this.relax(vertex, joined[next]);
      if (nearest < 0 || (this.link[vertex] >= 0 && this.precedes(vertex, nearest))) nearest = vertex;
    }
    outside.length = kept;
    return nearest;
  }

  /** Whether one vertex's best edge comes before another's in the total order. */
  private precedes(a: number, b: number): boolean {
    const { best, link } = this;
    if (best[a] !== best[b]) return best[a] > best[b];
    return (Math.min(a, link[a]) - Math.min(b, link[b]) || Math.max(a, link[a]) - Math.max(b, link[b])) < 0;
  }

  private raise(vertex: number): void {
    const { heap, place } = this;
    let at = place[vertex] < 0 ? heap.length : place[vertex];
    for (; at > 0 && this.precedes(vertex, heap[(at - 1) >> 1]); at = (at - 1) >> 1) {
      place[(heap[at] = heap[(at - 1) >> 1])] = at;
    }
    place[(heap[at] = vertex)] = at;
  }

  private pop(): number {
    const { heap, place } = this;
    const [top, last] = [heap[0], heap.pop() as number];
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && this.precedes(heap[child + 1], heap[child])) child++;
      if (this.precedes(last, heap[child])) break;
      place[(heap[at] = heap[child])] = at;
    }
    if (heap.length > 0) place[(heap[at] = last)] = at;
    return top;
  }
}
