/** Walks over a list of links. The page uses them too, so they stay clear of the models' schemas. */
import type { Link } from './dependencies.js';
import { spanningEdges } from './layout/skeleton.js';

export const otherEnd = ({ from, to }: Link, end: number): number => from + to - end;

/** Each variable's links, in the order of the list. */
export function linksByVariable(links: readonly Link[], variables: number): Link[][] {
  const incident = Array.from({ length: variables }, (): Link[] => []);
  for (const link of links) {
    incident[link.from].push(link);
    incident[link.to].push(link);
  }
  return incident;
}

/** A variable's neighbours, then its children's other parents. In a mixture, this holds within one tree only. */
export function markovBlanket(incident: readonly Link[][], variable: number): number[] {
  const blanket = new Set(incident[variable].map((link) => otherEnd(link, variable)));
  for (const { from, to: child, direction } of incident[variable]) {
    if (from !== variable || direction !== 'compelled') continue;
    for (const link of incident[child]) if (link.to === child) blanket.add(link.from);
  }
  blanket.delete(variable);
  return [...blanket];
}

/** The links among some variables, with their ends numbered by position in `members`. */
export function linksWithin(links: readonly Link[], members: readonly number[]): Link[] {
  const positions = new Map(members.map((member, position) => [member, position]));
  return links.flatMap((link) => {
    const [from, to] = [positions.get(link.from), positions.get(link.to)];
    return from === undefined || to === undefined ? [] : [{ ...link, from, to }];
  });
}

/**
 * Many trees together link nearly every pair, which no drawing can show. This keeps the maximum spanning
 * forest, and any other link that is among the strongest, as many of those as there are variables.
 */
export function backboneOf(links: readonly Link[], variables: number): Link[] {
  const forest = new Set(spanningEdges(variables, links));
  return links.filter((link, rank) => rank < variables || forest.has(link));
}
