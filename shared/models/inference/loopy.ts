/**
 * Loopy sum-product and max-product on a cluster graph. Sweeps run inwards and outwards in turn, in
 * breadth-first order and with the newest messages, so two of them solve a tree. A sweep passes over each
 * cluster whose neighbours have had no news for it.
 */
import {
  addBlock,
  Aligner,
  applyAligned,
  maxOnto,
  multiplyBlock,
  sumOnto,
  type Alignment,
} from '../../kernels/alignment.js';
import { countLists, groupBy, layOut, lengthOf, listAt, type Lists } from '../../kernels/lists.js';
import { maxOf, normaliseRange, shiftLogs, sumOf } from '../../kernels/ranges.js';
import type { ClusterGraph, Clustering } from './cluster-graph.js';
import { logsOf, sizeOfScope, type FactorGraph } from './factor-graph.js';
import type { Mode } from './solver.js';

/**
 * A positive entry never falls below this share of its table, so that a 0 always means impossible and never
 * underflow. A product is watched against its square, which one more factor cannot take out of range.
 */
const FLOOR = 1e-100;

const tableStartOf = ({ arities, clusters }: ClusterGraph): Int32Array =>
  layOut(countLists(clusters), (cluster) => sizeOfScope(arities, clusters, cluster));

/** Side s of edge e is the port 2e + s. The message that arrives at a port starts here. */
export const messageStartOf = ({ arities, sepsets, ends }: ClusterGraph): Int32Array =>
  layOut(ends.length, (port) => sizeOfScope(arities, sepsets, port >> 1));

/** Turns logarithms into numbers of at most 1, and returns the logarithm of the scale. */
function leaveLogs(values: Float64Array, start: number, end: number, floor: number): number {
  const logScale = shiftLogs(values, start, end);
  for (let at = start; at < end; at++)
    values[at] = values[at] > -Infinity ? Math.max(floor, Math.exp(values[at])) : 0;
  return logScale;
}

/** Each cluster's product of factors, scaled to at most 1, and the logarithm of all the scales. */
export function multiplyFactors(
  graph: Clustering,
  { structure, tables }: FactorGraph,
): { potentials: Float64Array; logScale: number } {
  const aligner = new Aligner(graph.arities);
  const start = tableStartOf(graph);
  const potentials = new Float64Array(start[start.length - 1]);
  const logTables = logsOf(tables);
  graph.homes.forEach((cluster, factor) => {
    const alignment = aligner.align(listAt(graph.clusters, cluster), listAt(structure.scopes, factor));
    applyAligned(addBlock, alignment, potentials, start[cluster], logTables, structure.tableStart[factor]);
  });
  let logScale = 0;
  for (let cluster = 0; cluster < start.length - 1; cluster++)
    logScale += leaveLogs(potentials, start[cluster], start[cluster + 1], FLOOR);
  return { potentials, logScale };
}

/** The clusters, breadth first through each component in turn. */
export function orderClusters({ ends }: ClusterGraph, ports: Lists): Int32Array {
  const order = new Int32Array(countLists(ports));
  const isReached = new Uint8Array(order.length);
  let [done, found] = [0, 0];
  const reach = (cluster: number): void => {
    if (cluster < 0 || isReached[cluster]) return;
    isReached[cluster] = 1;
    order[found++] = cluster;
  };
  for (let first = 0; first < order.length; first++) {
    for (reach(first); done < found; done++) {
      for (let at = ports.start[order[done]]; at < ports.start[order[done] + 1]; at++)
        reach(ends[ports.items[at] ^ 1]);
    }
  }
  return order;
}

/** All that changes as propagation goes on, as plain data. */
export interface LoopyState {
  messages: Float64Array;
  /** For each cluster, how far its neighbours' beliefs have moved since it last sent. */
  news: Float64Array;
  sweeps: number;
}

export class LoopyPropagation {
  readonly state: LoopyState;
  readonly messageStart: Int32Array;
  /** Set once some cluster has no possible state, which proves that the whole model has none. */
  isImpossible = false;
  private readonly tableStart: Int32Array;
  private readonly ports: Lists;
  private readonly order: Int32Array;
  private readonly aligner: Aligner;
  /** Of each port's cluster with its sepset. */
  private readonly alignments: Alignment[];
  private readonly belief: Float64Array;
  private readonly projection: Float64Array;

  constructor(
    private readonly graph: ClusterGraph,
    private readonly potentials: Float64Array,
    private readonly mode: Mode,
    state?: LoopyState,
  ) {
    const count = countLists(graph.clusters);
    this.tableStart = tableStartOf(graph);
    this.messageStart = messageStartOf(graph);
    this.ports = groupBy(graph.ends, count);
    this.order = orderClusters(graph, this.ports);
    this.aligner = new Aligner(graph.arities);
    this.alignments = new Array<Alignment>(graph.ends.length);
    let largest = 1;
    for (let cluster = 0; cluster < count; cluster++) {
      const scope = listAt(graph.clusters, cluster);
      for (let at = this.ports.start[cluster]; at < this.ports.start[cluster + 1]; at++) {
        const port = this.ports.items[at];
        this.alignments[port] = this.aligner.align(scope, listAt(graph.sepsets, port >> 1));
      }
      largest = Math.max(largest, this.sizeOf(cluster));
    }
    [this.belief, this.projection] = [new Float64Array(largest), new Float64Array(largest)];
    this.state = state ?? {
      messages: new Float64Array(this.messageStart[graph.ends.length]).fill(1),
      news: new Float64Array(count).fill(1),
      sweeps: 0,
    };
  }

  /** The greatest disagreement between neighbours that is left. */
  get residual(): number {
    return Math.max(0, maxOf(this.state.news));
  }

  sweep(tolerance: number, damping: number): void {
    const { order, state } = this;
    const isInward = state.sweeps++ % 2 === 0;
    for (let step = 0; step < order.length && !this.isImpossible; step++) {
      const cluster = order[isInward ? order.length - 1 - step : step];
      if (state.news[cluster] > tolerance) this.update(cluster, damping);
    }
  }

  /** The Bethe (Kikuchi) estimate: the clusters' log totals less the sepsets'. A cut edge counts half on each side. */
  estimateLogZ(): number {
    const { messageStart, graph } = this;
    const { messages } = this.state;
    let logZ = 0;
    for (let cluster = 0; cluster < this.order.length; cluster++)
      logZ += this.believe(cluster) + Math.log(sumOf(this.belief, 0, this.sizeOf(cluster)));
    for (let port = 0; port < graph.ends.length; port += 2) {
      const [first, second] = [messageStart[port], messageStart[port + 1]];
      let total = 0;
      for (let at = 0; at < second - first; at++) total += messages[first + at] * messages[second + at];
      if (total === 0) return -Infinity;
      logZ -= Math.log(total) * (graph.ends[port] < 0 || graph.ends[port + 1] < 0 ? 0.5 : 1);
    }
    return logZ;
  }

  /** Each variable's probabilities, as the cluster that `readers` names for it believes; 0 where that is -1. */
  marginals(readers: Int32Array): Float64Array {
    const { arities, clusters } = this.graph;
    const start = layOut(arities.length, (variable) => arities[variable]);
    const marginals = new Float64Array(start[arities.length]);
    readers.forEach((cluster, variable) => {
      if (cluster < 0) return;
      this.believe(cluster);
      const alignment = this.aligner.align(listAt(clusters, cluster), [variable]);
      applyAligned(sumOnto, alignment, this.belief, 0, marginals, start[variable]);
      normaliseRange(marginals, start[variable], start[variable + 1]);
    });
    return marginals;
  }

  /** Gives each cluster in turn its best states that agree with those chosen before, so that ties stay consistent. */
  decode(): Int32Array {
    const { arities, clusters } = this.graph;
    const states = new Int32Array(arities.length).fill(-1);
    for (const cluster of this.order) {
      const scope = listAt(clusters, cluster).reverse();
      if (scope.every((variable) => states[variable] >= 0)) continue;
      const agrees = (entry: number): boolean =>
        scope.every((variable) => {
          const state = entry % arities[variable];
          entry = (entry - state) / arities[variable];
          return states[variable] < 0 || states[variable] === state;
        });
      this.believe(cluster);
      let best = -1;
      for (let entry = 0; entry < this.sizeOf(cluster); entry++) {
        if ((best < 0 || this.belief[entry] > this.belief[best]) && agrees(entry)) best = entry;
      }
      for (const variable of scope) {
        states[variable] = best % arities[variable];
        best = Math.floor(best / arities[variable]);
      }
    }
    return states;
  }

  private sizeOf(cluster: number): number {
    return this.tableStart[cluster + 1] - this.tableStart[cluster];
  }

  /** Makes `belief` the cluster's potential times all that it has been sent. Returns the logarithm of its scale. */
  private believe(cluster: number): number {
    const { belief, potentials, ports, messageStart } = this;
    const { messages } = this.state;
    const [start, size] = [this.tableStart[cluster], this.sizeOf(cluster)];
    for (let entry = 0; entry < size; entry++) belief[entry] = potentials[start + entry];
    for (let at = ports.start[cluster]; at < ports.start[cluster + 1]; at++) {
      const port = ports.items[at];
      applyAligned(multiplyBlock, this.alignments[port], belief, 0, messages, messageStart[port]);
      // Two messages after a check, a product is still above 0.
      if ((ports.start[cluster + 1] - at) % 2 === 0) continue;
      for (let entry = 0; entry < size; entry++)
        if (belief[entry] < FLOOR && belief[entry] > 0) return this.believeInLogs(cluster);
    }
    return 0;
  }

  private believeInLogs(cluster: number): number {
    const { belief, projection, messageStart } = this;
    const [start, size] = [this.tableStart[cluster], this.sizeOf(cluster)];
    for (let entry = 0; entry < size; entry++) belief[entry] = Math.log(this.potentials[start + entry]);
    for (const port of listAt(this.ports, cluster)) {
      for (let at = messageStart[port]; at < messageStart[port + 1]; at++)
        projection[at - messageStart[port]] = Math.log(this.state.messages[at]);
      applyAligned(addBlock, this.alignments[port], belief, 0, projection, 0);
    }
    return leaveLogs(belief, 0, size, FLOOR * FLOOR);
  }

  /** Sends to every neighbour the belief about their sepset, divided by what that neighbour sent. */
  private update(cluster: number, damping: number): void {
    const { belief, projection, ports, messageStart } = this;
    const { messages, news } = this.state;
    this.believe(cluster);
    news[cluster] = 0;
    for (let at = ports.start[cluster]; at < ports.start[cluster + 1]; at++) {
      const port = ports.items[at];
      const [received, sent] = [messageStart[port], messageStart[port ^ 1]];
      const size = messageStart[port + 1] - received;
      for (let entry = 0; entry < size; entry++) projection[entry] = 0;
      if (this.mode === 'sum') applyAligned(sumOnto, this.alignments[port], belief, 0, projection, 0);
      else applyAligned(maxOnto, this.alignments[port], belief, 0, projection, 0);

      let [total, oldTotal, messageTotal] = [0, 0, 0];
      for (let entry = 0; entry < size; entry++) {
        total += projection[entry];
        oldTotal += messages[received + entry] * messages[sent + entry];
        if (projection[entry] > 0) messageTotal += projection[entry] /= messages[received + entry];
      }
      if (total === 0 || oldTotal === 0) return void (this.isImpossible = true);
      let change = 0;
      for (let entry = 0; entry < size; entry++) {
        const [fresh, old] = [projection[entry], messages[sent + entry]];
        change = Math.max(change, messages[received + entry] * Math.abs(fresh / total - old / oldTotal));
        const damped = ((1 - damping) * fresh) / messageTotal + damping * old;
        messages[sent + entry] = fresh > 0 ? Math.max(FLOOR, damped) : 0;
      }
      const neighbour = this.graph.ends[port ^ 1];
      if (neighbour >= 0) news[neighbour] += change;
      // A damped message has the rest of the way still to go.
      news[cluster] = Math.max(news[cluster], damping * change);
    }
  }
}

/** For each variable, the smallest cluster that holds it. */
export function findReaders({ arities, clusters }: ClusterGraph): Int32Array {
  const readers = new Int32Array(arities.length).fill(-1);
  for (let cluster = 0; cluster < countLists(clusters); cluster++) {
    for (let at = clusters.start[cluster]; at < clusters.start[cluster + 1]; at++) {
      const variable = clusters.items[at];
      const isSmaller =
        readers[variable] < 0 || lengthOf(clusters, cluster) < lengthOf(clusters, readers[variable]);
      if (isSmaller) readers[variable] = cluster;
    }
  }
  return readers;
}
