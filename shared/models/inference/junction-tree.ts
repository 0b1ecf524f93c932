/**
 * Exact propagation on a junction tree with one cluster, a bucket, for each eliminated variable (Lauritzen
 * and Spiegelhalter 1988; Dechter 1999). Only the messages are stored: a bucket's own table is the product
 * of its operands, made a block at a time where it is needed.
 */
import {
  addBlock,
  Aligner,
  logSumOnto,
  maxOnto,
  multiplyBlock,
  sumOnto,
  type Alignment,
} from '../../kernels/alignment.js';
import { countLists, layOut, listAt, placesOf } from '../../kernels/lists.js';
import { normaliseLogs, normaliseRange, pickGreatest, sumOf, type Picker } from '../../kernels/ranges.js';
import type { Structure } from './factor-graph.js';
import { Potentials } from './potentials.js';
import type { Mode, Quality, Solver } from './solver.js';

/** A potential, a factor or a message, as one bucket sees it. */
interface Operand extends Alignment {
  potential: number;
}

interface Bucket {
  /** In order of elimination, so the bucket's own variable is first. */
  scope: number[];
  factors: Operand[];
  /** The messages of the buckets below. */
  inbox: Operand[];
  /** The message to the bucket above. */
  outbox: Operand;
  /** Onto the bucket's own variable. */
  own: Alignment;
}

interface JunctionTree {
  structure: Structure;
  buckets: Bucket[];
  /** Of each potential: the factors, and then each bucket's message. */
  scopes: number[][];
  start: Int32Array;
}

/** Eliminates the variables of `order`. Any that are `kept` share a last bucket, whose message is their joint. */
function buildTree(structure: Structure, order: ArrayLike<number>, kept: number[] = []): JunctionTree {
  const { arities } = structure;
  const aligner = new Aligner(arities);
  const position = placesOf([...Array.from(order), ...kept], arities.length);
  const waiting = Array.from({ length: order.length + (kept.length > 0 ? 1 : 0) }, (): number[] => []);
  const scopes: number[][] = [];
  const post = (scope: number[]): number => {
    const step = scope.reduce((least, variable) => Math.min(least, position[variable]), order.length);
    if (scope.length > 0) waiting[step].push(scopes.length);
    return scopes.push(scope) - 1;
  };
  const factorCount = countLists(structure.scopes);
  for (let factor = 0; factor < factorCount; factor++) post(listAt(structure.scopes, factor));

  const buckets = waiting.map((potentials, step): Bucket => {
    const members = new Set(step < order.length ? [order[step]] : kept);
    for (const potential of potentials) for (const variable of scopes[potential]) members.add(variable);
    const scope = [...members].sort((a, b) => position[a] - position[b]);
    const operandOf = (potential: number): Operand => {
      const { outer, inner, isConstant } = aligner.align(scope, scopes[potential]);
      return { potential, outer, inner, isConstant };
    };
    return {
      scope,
      factors: potentials.filter((potential) => potential < factorCount).map(operandOf),
      inbox: potentials.filter((potential) => potential >= factorCount).map(operandOf),
      outbox: operandOf(step < order.length ? post(scope.slice(1)) : scopes.push(scope) - 1),
      own: aligner.align(scope, [scope[0]]),
    };
  });
  const start = layOut(scopes.length, (at) =>
    scopes[at].reduce((size, variable) => size * arities[variable], 1),
  );
  return { structure, buckets, scopes, start };
}

/** One run of the two passes. */
class Propagation {
  /** Of the sum, or of the maximum. */
  readonly logTotal: number = 0;
  readonly potentials: Potentials;
  /** Whether each bucket works in logarithms, because a product of its operands could underflow. */
  private readonly usesLogs: boolean[] = [];
  private readonly block: Float64Array;

  /** Runs the pass up. */
  constructor(
    private readonly tree: JunctionTree,
    tables: Float64Array,
    mode: Mode,
  ) {
    const potentials = (this.potentials = new Potentials(tree.start, tables));
    this.block = new Float64Array(
      tree.buckets.reduce((most, { own }) => Math.max(most, own.inner.length), 0),
    );
    for (const { factors, inbox, outbox } of tree.buckets) {
      for (const { potential } of factors) this.logTotal += potentials.rescale(potential);
      const operands = [...factors, ...inbox];
      const usesLogs = potentials.prepareProduct(operands, outbox.potential);
      this.usesLogs.push(usesLogs);
      const project = mode === 'max' ? maxOnto : usesLogs ? logSumOnto : sumOnto;
      const base = tree.start[outbox.potential];
      for (let block = 0; block < outbox.outer.length; block++) {
        if (this.combine(operands, block, usesLogs))
          project(this.block, 0, potentials.values, base + outbox.outer[block], outbox.inner);
      }
      this.logTotal += potentials.rescale(outbox.potential);
      if (this.logTotal === -Infinity) return;
    }
  }

  /** The pass down: each bucket's posterior is its product, times the posterior of its message over that message. */
  marginals(): Float64Array {
    const { structure, buckets, start } = this.tree;
    const { stateStart, arities } = structure;
    const marginals = new Float64Array(stateStart[arities.length]);
    const posteriors = new Float64Array(this.potentials.values.length);
    for (let step = buckets.length - 1; step >= 0; step--) {
      const { scope, factors, inbox, outbox, own } = buckets[step];
      const usesLogs = this.usesLogs[step];
      if (scope.length === 1) posteriors[start[outbox.potential]] = 1;
      this.potentials.divideInto(posteriors, outbox.potential, usesLogs);
      const operands = [...factors, ...inbox];
      const first = stateStart[scope[0]];
      for (let block = 0; block < own.outer.length; block++) {
        if (!this.combine(operands, block, usesLogs)) continue;
        const ratios = start[outbox.potential] + outbox.outer[block];
        (usesLogs ? addBlock : multiplyBlock)(this.block, 0, posteriors, ratios, outbox.inner);
        if (usesLogs) for (let at = 0; at < own.inner.length; at++) this.block[at] = Math.exp(this.block[at]);
        this.sumBlock(own, block, marginals, first);
        for (const below of inbox) this.sumBlock(below, block, posteriors, start[below.potential]);
      }
      normaliseRange(marginals, first, first + arities[scope[0]]);
    }
    return marginals;
  }

  /** Chooses states in reverse order of elimination: samples, or the best assignment by back-tracking. */
  draw(pick: Picker): Int32Array {
    const { structure, buckets, scopes } = this.tree;
    const { arities } = structure;
    const states = new Int32Array(arities.length);
    const weights = new Float64Array(arities.reduce((most, arity) => Math.max(most, arity), 0));
    const { values, start } = this.potentials;
    for (let step = buckets.length - 1; step >= 0; step--) {
      const { scope, factors, inbox } = buckets[step];
      const [variable, usesLogs] = [scope[0], this.usesLogs[step]];
      weights.fill(usesLogs ? 0 : 1, 0, arities[variable]);
      for (const { potential } of [...factors, ...inbox]) {
        let [entry, stride] = [0, 0];
        for (const member of scopes[potential]) {
          entry = entry * arities[member] + states[member];
          stride = member === variable ? 1 : stride * arities[member];
        }
        for (let state = 0; state < arities[variable]; state++) {
          const value = values[start[potential] + entry + state * stride];
          weights[state] = usesLogs ? weights[state] + value : weights[state] * value;
        }
      }
      if (usesLogs) normaliseLogs(weights, 0, arities[variable]);
      states[variable] = pick(weights, arities[variable]);
    }
    return states;
  }

  /** Makes one block of the operands' product. Returns false, at little cost, where it is plainly all 0. */
  private combine(operands: readonly Operand[], block: number, usesLogs: boolean): boolean {
    const { values, start } = this.potentials;
    if (operands.length === 0) return Boolean(this.block.fill(1));
    let constant = usesLogs ? 0 : 1;
    for (const { potential, outer, isConstant } of operands) {
      if (!isConstant) continue;
      const value = values[start[potential] + outer[block]];
      constant = usesLogs ? constant + value : constant * value;
    }
    if (constant === (usesLogs ? -Infinity : 0)) return false;
    this.block.fill(constant, 0, operands[0].inner.length);
    for (const { potential, outer, inner, isConstant } of operands) {
      if (isConstant) continue;
      if (usesLogs) addBlock(this.block, 0, values, start[potential] + outer[block], inner);
      else multiplyBlock(this.block, 0, values, start[potential] + outer[block], inner);
    }
    return true;
  }

  private sumBlock(
    { outer, inner, isConstant }: Alignment,
    block: number,
    out: Float64Array,
    base: number,
  ): void {
    if (isConstant) out[base + outer[block]] += sumOf(this.block, 0, inner.length);
    else sumOnto(this.block, 0, out, base + outer[block], inner);
  }
}

function qualityOf(method: Quality['method'], { buckets }: JunctionTree): Quality {
  const largestCluster = buckets.reduce((most, { scope }) => Math.max(most, scope.length), 0);
  return { method, exact: true, converged: true, largestCluster };
}

export function junctionTreeSolver(structure: Structure, order: Int32Array): Solver {
  const tree = buildTree(structure, order);
  const quality = qualityOf('junction-tree', tree);
  return {
    sum(tables) {
      const run = new Propagation(tree, tables, 'sum');
      return {
        quality,
        logZ: run.logTotal,
        marginals: () => run.marginals(),
        draw: (pick) => run.draw(pick),
      };
    },
    maximise(tables) {
      const run = new Propagation(tree, tables, 'max');
      return { quality, states: run.logTotal > -Infinity ? run.draw(pickGreatest) : undefined };
    },
  };
}

/** Variable elimination: sums out the variables of `order`, leaving the joint distribution of those `kept`. */
export function eliminateVariables(
  structure: Structure,
  tables: Float64Array,
  order: Int32Array,
  kept: number[],
): { quality: Quality; logZ: number; joint: Float64Array } {
  const tree = buildTree(structure, order, kept);
  const { logTotal, potentials } = new Propagation(tree, tables, 'sum');
  const joint = kept.length > 0 ? potentials.plainCopy(tree.scopes.length - 1) : Float64Array.of(1);
  return {
    quality: qualityOf('variable-elimination', tree),
    logZ: logTotal + Math.log(normaliseRange(joint)),
    joint,
  };
}
