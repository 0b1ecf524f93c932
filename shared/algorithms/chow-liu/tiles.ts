import type { Table } from '../../data/table.js';

/** Consecutive variables, from number `first`. */
export interface Band {
  first: number;
  arities: number[];
  /** One for each state but the last; where cells are missing, "missing" is that last one. */
  planes: number[];
}

/** The pairs of a variable of `left` with a later one of `right`. A band meets itself on the diagonal. */
export interface Tile {
  left: Band;
  right: Band;
}

export const isDiagonal = ({ left, right }: Tile): boolean => left.first === right.first;

export function variablesOf({ first, arities }: Band): number[] {
  return arities.map((_, offset) => first + offset);
}

export function planesOf({ variables, missing }: Table): number[] {
  return variables.map(({ states }, variable) => states.length - (missing[variable] > 0 ? 0 : 1));
}

/** Cuts the variables into bands of at most `size` planes (or one variable), and pairs the bands. */
export function tileVariables(table: Table, size: number): Tile[] {
  const bands: Band[] = [];
  let filled = Infinity;
  planesOf(table).forEach((planes, variable) => {
    if (filled + Math.max(1, planes) > size) {
      bands.push({ first: variable, arities: [], planes: [] });
      filled = 0;
    }
    filled += Math.max(1, planes);
    bands[bands.length - 1].arities.push(table.variables[variable].states.length);
    bands[bands.length - 1].planes.push(planes);
  });
  return bands.flatMap((left, at) => bands.slice(at).map((right) => ({ left, right })));
}
