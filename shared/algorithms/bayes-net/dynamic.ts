/**
 * Dynamic programming over subsets (Silander and Myllymäki 2006): the best network on a set S has some sink
 * X, which takes its best parents within S − X, above the best network on S − X.
 */
import type { Lists } from '../parent-sets/lists.js';
import { choiceOf, type Choice } from './choice.js';

/** Time and memory double with each variable. */
export const MOST_DYNAMIC_VARIABLES = 20;

/** A subset that cannot beat `incumbent`, even with every other variable at its best, is not extended. */
export function solveBySubsets(lists: Lists, incumbent: number): Choice {
  const masks = lists.map((list) =>
    Int32Array.from(list, ({ parents }) => parents.reduce((mask, parent) => mask | (1 << parent), 0)),
  );
  const regrets = lists.map((list) => Float64Array.from(list, ({ cost }) => cost - list[0].cost));
  const bestWithin = (variable: number, subset: number): number => {
    const own = masks[variable];
    for (let set = 0; set < own.length; set++) if ((own[set] & ~subset) === 0) return set;
    return -1;
  };
  const mostRegret =
    lists.reduce((rest, list) => rest - list[0].cost, incumbent) + 1e-6 * (1 + Math.abs(incumbent));

  const all = 2 ** lists.length - 1;
  const least = new Float64Array(all + 1).fill(Infinity, 1);
  const sinks = new Uint8Array(all + 1);
  for (let subset = 0; subset < all; subset++) {
    if (least[subset] > mostRegret) continue;
    for (let sink = 0; sink < lists.length; sink++) {
      const larger = subset | (1 << sink);
      const set = least[subset] < least[larger] ? bestWithin(sink, subset) : -1;
      if (set < 0 || least[subset] + regrets[sink][set] >= least[larger]) continue;
      least[larger] = least[subset] + regrets[sink][set];
      sinks[larger] = sink;
    }
  }
  const sets: number[] = [];
  for (let subset = all; subset > 0; subset ^= 1 << sinks[subset])
    sets[sinks[subset]] = bestWithin(sinks[subset], subset);
  return choiceOf(lists, sets);
}
