/** The messages of a cluster graph, held in the memory of a kernel that passes them. */
import { Aligner, type Alignment } from './alignment.js';
import { wasm } from './compiled/loopy.js';
import { countLists, groupBy, placesOf, sizeOfScope, type Lists } from './lists.js';
import { Kernel } from './wasm.js';

interface Exports {
  configure(
    clusters: number,
    count: number,
    news: number,
    belief: number,
    projection: number,
    isMax: number,
  ): void;
  believe(place: number): number;
  sweep(isReversed: number, tolerance: number, damping: number): number;
  residual(): number;
  logZOf(place: number): number;
}

const kernel = new Kernel<Exports>(wasm);

const [CLUSTER_WORDS, PORT_WORDS] = [3, 5];

export interface ClusterGraph {
  arities: Int32Array;
  clusters: Lists;
  /** Edge e has the ports 2e and 2e + 1, and these are their clusters. In a piece of a graph, one may be -1. */
  ends: Int32Array;
  sepsets: Lists;
}

/** The clusters, breadth first through each component in turn. `ports` lists each cluster's. */
export function orderClusters({ ends }: ClusterGraph, ports: Lists): Int32Array {
  const order = new Int32Array(countLists(ports));
  const isReached = new Uint8Array(order.length);
  for (let first = 0, done = 0, found = 0; first < order.length; first++) {
    if (isReached[first]) continue;
    isReached[(order[found++] = first)] = 1;
    for (; done < found; done++) {
      for (let at = ports.start[order[done]]; at < ports.start[order[done] + 1]; at++) {
        const neighbour = ends[ports.items[at] ^ 1];
        if (neighbour >= 0 && !isReached[neighbour]) isReached[(order[found++] = neighbour)] = 1;
      }
    }
  }
  return order;
}

/**
 * Everything lies in the order of a sweep, so that a sweep reads memory from one end to the other. Boards share
 * that memory, so be done with one before the next is made or anything is awaited.
 */
export class MessageBoard {
  readonly order: Int32Array;
  readonly messages: Float64Array;
  /** For each cluster in `order`, how far its neighbours' beliefs have moved since it last sent. */
  readonly news: Float64Array;
  /** What `believe` last made. */
  readonly belief: Float64Array;

  private readonly places: Int32Array;
  /** For each port, where the message that arrives there starts. */
  private readonly arrivals: Int32Array;

  constructor(
    private readonly graph: ClusterGraph,
    potentials: Float64Array,
    tableStart: Int32Array,
    isMax: boolean,
  ) {
    const { arities, clusters, sepsets, ends } = graph;
    const count = countLists(clusters);
    const ports = groupBy(ends, count);
    const order = (this.order = orderClusters(graph, ports));
    const places = (this.places = placesOf(order, count));
    const arrivals = (this.arrivals = new Int32Array(ends.length));

    const aligner = new Aligner(arities);
    const shapes = new Int32Array(ends.length);
    let [entries, largest] = [0, 1];
    const reserveArrival = (port: number): void => {
      arrivals[port] = entries;
      entries += sizeOfScope(arities, sepsets, port >> 1);
    };
    for (let place = 0; place < count; place++) {
      const cluster = order[place];
      largest = Math.max(largest, tableStart[cluster + 1] - tableStart[cluster]);
      for (let at = ports.start[cluster]; at < ports.start[cluster + 1]; at++) {
        reserveArrival(ports.items[at]);
        shapes[at] = aligner.align(clusters, cluster, sepsets, ports.items[at] >> 1).number;
      }
    }
    for (let port = 0; port < ends.length; port++) if (ends[port] < 0) reserveArrival(port);

    const at = kernel.reserve({
      clusters: 4 * CLUSTER_WORDS * (count + 1),
      ports: 4 * PORT_WORDS * ends.length,
      alignments:
        4 * aligner.made.reduce((sum, { outer, inner }) => sum + 2 + outer.length + inner.length, 0),
      potentials: 8 * potentials.length,
      messages: 8 * entries,
      news: 8 * count,
      belief: 8 * largest,
      projection: 8 * largest,
    });
    const { buffer } = kernel;
    const [words, doubles] = [new Uint32Array(buffer), new Float64Array(buffer)];
    const addresses = writeAlignments(words, at.alignments / 4, aligner.made);
    let [record, port, entry] = [at.clusters / 4, at.ports / 4, at.potentials / 8];
    for (let place = 0; place < count; place++) {
      const cluster = order[place];
      words[record++] = 8 * entry;
      words[record++] = tableStart[cluster + 1] - tableStart[cluster];
      words[record++] = 4 * port;
      for (let from = tableStart[cluster]; from < tableStart[cluster + 1]; from++)
        doubles[entry++] = potentials[from];
      for (let slot = ports.start[cluster]; slot < ports.start[cluster + 1]; slot++) {
        const near = ports.items[slot];
        words[port++] = at.messages + 8 * arrivals[near];
        words[port++] = at.messages + 8 * arrivals[near ^ 1];
        words[port++] = sizeOfScope(arities, sepsets, near >> 1);
        words[port++] = ends[near ^ 1] < 0 ? -1 : places[ends[near ^ 1]];
        words[port++] = addresses[shapes[slot]];
      }
    }
    words[record + CLUSTER_WORDS - 1] = 4 * port;

    this.messages = new Float64Array(buffer, at.messages, entries).fill(1);
    this.news = new Float64Array(buffer, at.news, count).fill(1);
    this.belief = new Float64Array(buffer, at.belief, largest);
    kernel.exports.configure(at.clusters, count, at.news, at.belief, at.projection, Number(isMax));
  }

  get residual(): number {
    return kernel.exports.residual();
  }

  /** Returns false if some cluster has no possible state. */
  sweep(isReversed: boolean, tolerance: number, damping: number): boolean {
    return kernel.exports.sweep(Number(isReversed), tolerance, damping) !== 0;
  }

  believe(cluster: number): void {
    kernel.exports.believe(this.places[cluster]);
  }

  /** The Bethe (Kikuchi) estimate: the clusters' log totals less the sepsets'. A cut edge counts half on each side. */
  estimateLogZ(): number {
    const { exports } = kernel;
    let logZ = 0;
    for (let place = 0; place < this.order.length; place++) logZ += exports.logZOf(place);
    return logZ;
  }

  /** The message that arrives at a port, to read or to write. */
  arrivalAt(port: number): Float64Array {
    const size = sizeOfScope(this.graph.arities, this.graph.sepsets, port >> 1);
    return this.messages.subarray(this.arrivals[port], this.arrivals[port] + size);
  }

  addNews(cluster: number, change: number): void {
    this.news[this.places[cluster]] += change;
  }
}

/** Returns each one's address. */
function writeAlignments(words: Uint32Array, at: number, alignments: readonly Alignment[]): number[] {
  return alignments.map(({ outer, inner }) => {
    const address = 4 * at;
    words[at++] = outer.length;
    words[at++] = inner.length;
    for (const offsets of [outer, inner]) for (const offset of offsets) words[at++] = 8 * offset;
    return address;
  });
}
