/** Walks over a list of links. The page uses them too, so they import nothing. */
import type { Link } from './dependencies.js';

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
