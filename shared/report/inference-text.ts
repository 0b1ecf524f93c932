import type { Inference } from '../models/questions/answer.js';
import { formatBar, formatCount, formatNumber, formatPercent, formatTable, printable } from './terminal.js';

/** More than this is for a file. */
const MOST_SHOWN = 500;

const METHODS: Record<Inference['method'], string> = {
  tree: 'propagation on a tree',
  'junction-tree': 'a junction tree',
  'variable-elimination': 'variable elimination',
  mixture: 'propagation on each tree of the mixture',
  loopy: 'loopy propagation',
};

/** A logarithm that rounding has left a hair from 0 is 0. */
const formatLog = (log: number): string => (Math.abs(log) < 1e-10 ? '0' : formatNumber(log));

function describeMethod({ method, exact, converged, iterations }: Inference): string {
  const sweeps =
    iterations === undefined
      ? ''
      : `, ${converged ? 'converged' : 'NOT converged'} after ${formatCount(iterations, 'iteration')}`;
  return `${exact ? 'exact' : 'approximate'}, by ${METHODS[method]}${sweeps}`;
}

function formatSome<Item>(items: readonly Item[], rowsOf: (item: Item) => string[][], noun: string): string {
  const table = formatTable(items.slice(0, MOST_SHOWN).flatMap(rowsOf));
  if (items.length <= MOST_SHOWN) return table;
  return `${table}\n... and ${formatCount(items.length - MOST_SHOWN, `more ${noun}`)}. Choose with --query, or get all with --json.`;
}

const barCells = (probability: number): string[] => [formatPercent(probability), formatBar(probability)];

function formatFindings({ given, marginals, assignment, joint }: Inference): string {
  const unobserved = <Value>(record: Record<string, Value>): [string, Value][] =>
    Object.entries(record).filter(([name]) => !Object.hasOwn(given, name));
  if (assignment) return formatSome(unobserved(assignment), (row) => [row], 'variable');
  if (joint) {
    const rows = joint.rows.map(({ states, probability }) => [...states, ...barCells(probability)]);
    return formatSome([joint.variables, ...rows], (row) => [row], 'row');
  }
  const rowsOf = ([name, states]: [string, Record<string, number>]): string[][] =>
    Object.entries(states).map(([state, probability], at) => [
      at === 0 ? name : '',
      state,
      ...barCells(probability),
    ]);
  return formatSome(unobserved(marginals ?? {}), rowsOf, 'variable');
}

/** An answer for the terminal. `brief` leaves out the findings, for when they went to a file. */
export function describeInference(inference: Inference, { brief = false } = {}): string {
  const { logZ, logValue } = inference;
  const given = Object.entries(inference.given).map(([name, state]) => `${name} = ${state}`);
  const more = given.length > 10 ? ` and ${given.length - 10} more` : '';
  const figures = [['ln Z', formatLog(logZ)]];
  if (logValue !== undefined) figures.push(['ln value', formatLog(logValue)]);
  return [
    given.length > 0 ? printable(`Given ${given.slice(0, 10).join(', ')}${more}`) : '',
    brief ? '' : formatFindings(inference),
    formatTable([...figures, ['answer', describeMethod(inference)]]),
  ]
    .filter(Boolean)
    .join('\n\n');
}
