import { unknownName } from '../errors.js';

/** The position of a name that the user gave. Case is ignored where that is unambiguous. */
export function findName(names: readonly string[], name: string, what = 'column', where = ''): number {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const fold = (text: string): string => text.trim().normalize().toLowerCase();
  const folded = names.map(fold);
  const loose = folded.indexOf(fold(name));
  if (loose >= 0 && loose === folded.lastIndexOf(fold(name))) return loose;
  throw unknownName(what, name, names, where);
}

/** The positions that `--columns` and `--exclude` leave, in the table's order. */
export function selectColumns(
  names: readonly string[],
  { columns, exclude = [] }: { columns?: string[]; exclude?: string[] },
  where: string,
): number[] {
  const find = (given: string[]): Set<number> =>
    new Set(given.map((name) => findName(names, name, 'column', where)));
  const [wanted, unwanted] = [columns && find(columns), find(exclude)];
  return [...names.keys()].filter((column) => (wanted?.has(column) ?? true) && !unwanted.has(column));
}
