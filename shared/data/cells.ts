import { recode, type Codes } from '../kernels/codes.js';
import type { ReadOptions } from './options.js';
import type { Variable } from './variable.js';

/** Some rows of one column as the file has them: the distinct texts, and each row's position among them. */
export interface RawColumn {
  values: string[];
  codes: Codes;
}

/** The options that decide what a cell's text means. */
export type CellRules = Pick<ReadOptions, 'missing'>;

export const cellRulesOf = ({ missing }: CellRules): CellRules => ({ missing });

/** The code of a text that is neither missing nor any state of a variable. */
export const UNSEEN = -1;

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

/** The finite number that a text spells, else NaN. */
export function parseNumber(text: string): number {
  const value = NUMBER.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value + 0 : NaN;
}

export function isMissing(text: string, rules: CellRules): boolean {
  return text === '' || text === '?' || (rules.missing?.includes(text) ?? false);
}

function findBin(edges: readonly number[], value: number): number {
  const above = edges.findIndex((edge) => value < edge);
  return above < 0 ? edges.length : above;
}

/** The function from a cell's text to its code: a state, the arity where it is missing, else UNSEEN. */
export function cellEncoder(variable: Variable, rules: CellRules = {}): (text: string) => number {
  const { states, binEdges } = variable;
  const codes = new Map(states.map((state, code) => [state, code]));
  return (cell) => {
    const text = cell.trim();
    if (isMissing(text, rules)) return states.length;
    const code = codes.get(text);
    if (code !== undefined) return code;
    const value = parseNumber(text);
    if (Number.isNaN(value)) return UNSEEN;
    return binEdges ? findBin(binEdges, value) : (codes.get(String(value)) ?? UNSEEN);
  };
}

/** Encodes a column for a variable. Unseen texts count as missing, and `unseen` is how many cells had one. */
export function encodeColumn(
  column: RawColumn,
  variable: Variable,
  rules: CellRules,
): { codes: Codes; unseen: number } {
  const arity = variable.states.length;
  const table = column.values.map(cellEncoder(variable, rules));
  let unseen = 0;
  if (table.includes(UNSEEN)) for (const code of column.codes) if (table[code] === UNSEEN) unseen++;
  const known = table.map((code) => (code === UNSEEN ? arity : code));
  return { codes: recode(column.codes, known, arity + 1), unseen };
}
