/** Any Bayesian or Markov network against rows with missing cells. Complete rows need no inference. */
import { countLists, listAt } from '../../kernels/lists.js';
import { pickAtRandom } from '../../kernels/ranges.js';
import { topologicalOrder } from '../bayes-net.js';
import { valueOf, type FactorGraph } from '../inference/factor-graph.js';
import { BARREN, findRoles } from '../inference/reduction.js';
import {
  pick,
  rowOf,
  UNKNOWN,
  type Batch,
  type Distribution,
  type Observation,
  type Row,
  type Sampler,
} from './distribution.js';
import { Pieces } from './pieces.js';

export interface PackedNetwork {
  kind: 'network';
  graph: FactorGraph;
  /** Factor i is then the table of variable i, which comes last in its scope. */
  isDirected: boolean;
  /** The memory that exact inference may take. */
  maxBytes: number;
}

export class NetworkDistribution implements Distribution {
  readonly arities: Int32Array;
  readonly offsets: Int32Array;
  private readonly pieces: Pieces;
  private readonly answer: Float64Array;
  private normaliser?: number;
  private parentsFirst?: number[];

  constructor(private readonly packed: PackedNetwork) {
    const { graph, isDirected, maxBytes } = packed;
    this.arities = graph.structure.arities;
    this.offsets = graph.structure.stateStart;
    this.pieces = new Pieces(graph, isDirected, maxBytes);
    this.answer = new Float64Array(this.offsets[this.arities.length]);
  }

  get logZ(): number {
    return (this.normaliser ??= this.packed.isDirected ? 0 : this.logWeight(this.arities.map(() => UNKNOWN)));
  }

  get work(): number {
    return this.pieces.work;
  }

  observe(batch: Batch): Observation {
    const logWeights: number[] = [];
    const rowAt = (at: number): Row => rowOf(batch, this.arities, at);
    return {
      logWeight: (at) => (logWeights[at] ??= this.logWeight(rowAt(at))),
      posteriors: (at, wanted) => this.posteriors(rowAt(at), wanted),
      gains: (at) => this.gains(rowAt(at)),
      sampler: (at) => this.sampler(rowAt(at)),
    };
  }

  private rolesOf(row: Row, wanted: readonly number[] = []): Uint8Array {
    return findRoles(this.packed.graph.structure, row, this.packed.isDirected ? wanted : undefined);
  }

  private logWeight(row: Row): number {
    const { logs } = this.pieces;
    const factors = countLists(logs.structure.scopes);
    let sum = 0;
    if (!row.includes(UNKNOWN)) {
      for (let factor = 0; factor < factors; factor++) sum += valueOf(logs, factor, row);
      return sum;
    }
    const roles = this.rolesOf(row);
    const { pieces, owners } = this.pieces.find(roles, row.keys());
    for (let factor = 0; factor < factors; factor++) {
      if (owners[factor] < 0 && this.pieces.counts(factor, roles)) sum += valueOf(logs, factor, row);
    }
    return pieces.reduce((total, piece) => total + this.pieces.solve(piece, row).logZ, sum);
  }

  private posteriors(row: Row, wanted: readonly number[]): Float64Array {
    const { arities, offsets, answer } = this;
    for (const piece of this.pieces.find(this.rolesOf(row, wanted), wanted).pieces) {
      const marginals = this.pieces.solve(piece, row).marginals();
      let at = 0;
      for (const variable of piece.variables) {
        for (let state = 0; state < arities[variable]; state++)
          answer[offsets[variable] + state] = marginals[at++];
      }
    }
    return answer;
  }

  /** Changing a known cell changes only the factors that hold it, and the sums of the pieces that they join. */
  private gains(row: Row): Float64Array {
    const { arities, offsets, answer } = this;
    const { logs } = this.pieces;
    const roles = this.rolesOf(row);
    const { pieces, owners } = this.pieces.find(roles, row.keys());
    for (let variable = 0; variable < row.length; variable++) {
      const seen = row[variable];
      if (seen === UNKNOWN) continue;
      const factors = listAt(logs.structure.incidence, variable).filter((one) =>
        this.pieces.counts(one, roles),
      );
      const known = factors.filter((factor) => owners[factor] < 0);
      const touched = factors.length > known.length ? new Set(factors.map((factor) => owners[factor])) : [];
      for (let state = 0; state < arities[variable]; state++) {
        row[variable] = state;
        let sum = 0;
        for (const factor of known) sum += valueOf(logs, factor, row);
        for (const owner of touched) if (owner >= 0) sum += this.pieces.solve(pieces[owner], row).logZ;
        answer[offsets[variable] + state] = sum;
      }
      row[variable] = seen;
      const now = answer[offsets[variable] + seen];
      for (let state = offsets[variable]; state < offsets[variable + 1]; state++) answer[state] -= now;
    }
    return answer;
  }

  /** Draws the pieces that known cells bear on from their posteriors, and then the rest from their parents. */
  private sampler(row: Row): Sampler {
    const { arities } = this;
    const { structure, tables } = this.packed.graph;
    const { scopes, tableStart } = structure;
    const roles = this.rolesOf(row);
    const { pieces } = this.pieces.find(roles, row.keys());
    const solved = pieces.map((piece) => this.pieces.solve(piece, row));
    this.parentsFirst ??= this.packed.isDirected
      ? topologicalOrder(Array.from(row, (_, child) => ({ parents: listAt(scopes, child).slice(0, -1) })))
      : [];
    const barren = this.parentsFirst.filter((variable) => roles[variable] === BARREN);
    const drawn = row.slice();
    return (uniform) => {
      let lane = arities.length;
      const picker = pickAtRandom(() => uniform(lane++));
      pieces.forEach(({ variables }, at) => {
        solved[at].draw(picker).forEach((state, place) => (drawn[variables[place]] = state));
      });
      for (const child of barren) {
        let joint = 0;
        for (let at = scopes.start[child]; at < scopes.start[child + 1] - 1; at++) {
          joint = joint * arities[scopes.items[at]] + drawn[scopes.items[at]];
        }
        drawn[child] = pick(
          tables,
          tableStart[child] + joint * arities[child],
          arities[child],
          uniform(child),
        );
      }
      return drawn;
    };
  }
}
