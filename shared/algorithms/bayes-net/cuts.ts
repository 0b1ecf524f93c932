/**
 * Cluster cuts (Jaakkola et al. 2010; Cussens 2011). In any network, the first k members of a cluster of
 * variables each have fewer than k parents in it. With k = 1 these cuts rule out every cycle; larger k
 * tighten the relaxation.
 */
export interface Cut {
  /** In rising order. */
  cluster: number[];
  k: number;
}

/** For each variable, the parent sets to which the relaxation gives some weight. */
export type Support = { parents: number[]; weight: number }[][];

const LEAST_VIOLATION = 1e-3;

export const keyOf = ({ cluster, k }: Cut): string => `${k}:${cluster.join()}`;

/** A cluster that changes one variable at a time, and knows what each change would do. */
class Cluster {
  readonly isMember: Uint8Array;
  /** The weight of the members' sets with fewer than k parents inside. The cut wants this to be k or more. */
  mass = 0;
  size = 0;
  work = 0;
  private readonly children: number[] = [];
  private readonly weights: number[] = [];
  private readonly setsOf: number[][];
  private readonly setsWith: number[][];
  private readonly inside: Int32Array;

  constructor(
    support: Support,
    private readonly k: number,
  ) {
    this.isMember = new Uint8Array(support.length);
    this.setsWith = support.map(() => []);
    this.setsOf = support.map((sets, child) =>
      sets.map(({ parents, weight }) => {
        for (const parent of parents) this.setsWith[parent].push(this.weights.length);
        this.children.push(child);
        return this.weights.push(weight) - 1;
      }),
    );
    this.inside = new Int32Array(this.weights.length);
  }

  /** How the mass would change if a variable joined, or left. */
  changeBy(variable: number): number {
    const { inside, weights, isMember, children, k } = this;
    const [own, others] = [this.setsOf[variable], this.setsWith[variable]];
    const tipping = k - 1 + isMember[variable];
    let joining = 0;
    for (let at = 0; at < own.length; at++) if (inside[own[at]] < k) joining += weights[own[at]];
    for (let at = 0; at < others.length; at++)
      if (inside[others[at]] === tipping && isMember[children[others[at]]]) joining -= weights[others[at]];
    this.work += 10 + 4 * (own.length + others.length);
    return isMember[variable] ? -joining : joining;
  }

  toggle(variable: number): void {
    this.mass += this.changeBy(variable);
    const step = (this.isMember[variable] ^= 1) ? 1 : -1;
    this.size += step;
    for (const set of this.setsWith[variable]) this.inside[set] += step;
  }

  /** Of the candidates that are members (1) or are not (0), the one whose change leaves least mass; else -1. */
  bestToggle(candidates: Iterable<number>, membership: number): number {
    let [best, least] = [-1, Infinity];
    for (const variable of candidates) {
      const change = this.isMember[variable] === membership ? this.changeBy(variable) : Infinity;
      if (change >= least - 1e-9) continue;
      best = variable;
      least = change;
    }
    return best;
  }

  members(): number[] {
    return [...this.isMember.keys()].filter((variable) => this.isMember[variable]);
  }
}

/** The cuts that a solution breaks most, found greedily. If it is whole and has a cycle, one is always found. */
export function findCuts(support: Support, most: number): { cuts: Cut[]; work: number } {
  const variables = [...support.keys()];
  const parentsOf = support.map((sets) => [...new Set(sets.flatMap(({ parents }) => parents))]);
  const found = new Map<string, Cut & { merit: number }>();
  const note = (cut: Cut, violation: number): void => {
    // Small clusters make sparse rows, which are both stronger and cheaper.
    if (violation > LEAST_VIOLATION)
      found.set(keyOf(cut), { ...cut, merit: violation / Math.sqrt(cut.cluster.length) });
  };

  let work = 0;
  for (const k of [1, 2]) {
    const cluster = new Cluster(support, k);
    /** Notes the cluster each time that it breaks its cut by more than before. */
    const watch = (): (() => void) => {
      let least = k - LEAST_VIOLATION;
      return () => {
        if (cluster.size <= k || cluster.mass >= least - 1e-6) return;
        note({ cluster: cluster.members(), k }, k - (least = cluster.mass));
      };
    };
    // From each variable, grow by the parent that adds least.
    for (const start of variables) {
      const [reached, check] = [new Set([start]), watch()];
      for (let next = start; next >= 0 && cluster.size < 40; next = cluster.bestToggle(reached, 0)) {
        cluster.toggle(next);
        for (const parent of parentsOf[next]) reached.add(parent);
        check();
      }
      for (const variable of reached) if (cluster.isMember[variable]) cluster.toggle(variable);
    }
    // From all variables, shrink. This peels sources off a whole solution until only its cycles are left.
    for (const variable of variables) cluster.toggle(variable);
    for (; cluster.size > k; cluster.toggle(cluster.bestToggle(variables, 1)))
      if (cluster.mass < k - LEAST_VIOLATION) note({ cluster: cluster.members(), k }, k - cluster.mass);
    work += cluster.work;
  }

  // Only one member of a cluster can have all the others as parents.
  const weightOfFull = (cluster: number[]): number =>
    cluster
      .flatMap((child) =>
        support[child].filter(({ parents }) => cluster.every((v) => v === child || parents.includes(v))),
      )
      .reduce((sum, { weight }) => sum + weight, 0);
  support.forEach((sets, child) => {
    for (const { parents } of sets) {
      const subsets = parents
        .slice(0, 6)
        .reduce<number[][]>((all, v) => [...all, ...all.map((s) => [...s, v])], [[]]);
      for (const subset of subsets.filter(({ length }) => length === 2 || length === 3)) {
        const cluster = [...subset, child].sort((a, b) => a - b);
        note({ cluster, k: subset.length }, weightOfFull(cluster) - 1);
        work += 3000;
      }
    }
  });
  const best = [...found.values()].sort((a, b) => b.merit - a.merit).slice(0, most);
  return { cuts: best.map(({ cluster, k }) => ({ cluster, k })), work };
}
