/** Evidence as users give it: by name, or in a file. The result has a state for each variable, or -1. */
import { cellEncoder } from '../../data/cells.js';
import { findName } from '../../data/names.js';
import type { Variable } from '../../data/variable.js';
import { InputError, isInputError, messageOf, quote, unknownName } from '../../errors.js';
import { Scanner, UaiScanner } from '../formats/scanner.js';

export type Given = Readonly<Record<string, string | number | boolean>>;

/** Finds variables by name, at no cost for each beyond the first however many there are. */
function variableFinder(variables: readonly Variable[]): (name: string) => number {
  const names = variables.map(({ name }) => name);
  let numbers: Map<string, number> | undefined;
  return (name) =>
    (numbers ??= new Map(names.map((each, at) => [each, at]))).get(name) ?? findName(names, name, 'variable');
}

/** A state's name comes first, so that one called "?" or "NA" can be given. A number finds its bin. */
function findState(variable: Variable, value: string, warn: (message: string) => void): number {
  const { name, states, other } = variable;
  if (states.includes(value)) return states.indexOf(value);
  const code = cellEncoder(variable, { ignoreCase: true })(value);
  if (code < 0 || code >= states.length) {
    if (!variable.binEdges) return findName(states, value, 'state', `of ${quote(name)}`);
    const { message } = unknownName('state', value, states, `of ${quote(name)}`);
    throw new InputError(`${message} Or give a number, with a point for decimals.`);
  }
  if (states[code] === other)
    warn(`${quote(name)} has no state ${quote(value)}, so that counts as ${quote(other)}.`);
  return code;
}

/** Collects observations, and refuses two that disagree. */
export class Observations {
  readonly states: Int32Array;
  readonly findVariable: (name: string) => number;

  constructor(
    private readonly variables: readonly Variable[],
    private readonly warn: (message: string) => void = () => undefined,
  ) {
    this.states = new Int32Array(variables.length).fill(-1);
    this.findVariable = variableFinder(variables);
  }

  addGiven(given: Given): this {
    for (const [name, value] of Object.entries(given)) {
      const variable = this.findVariable(name);
      this.observe(variable, findState(this.variables[variable], String(value), this.warn));
    }
    return this;
  }

  /** A JSON object, lines of NAME=VALUE, or UAI's numbers. */
  addFile(text: string, source: string): this {
    const content = text.replace(/^[^\S\n]*#.*/gm, '');
    if (content.trimStart().startsWith('{')) this.addJson(text, source);
    else if (content.includes('=')) this.addLines(new Scanner(content, source));
    else this.addUai(new UaiScanner(text, source));
    return this;
  }

  private observe(variable: number, state: number): void {
    const { name, states } = this.variables[variable];
    const earlier = this.states[variable];
    if (earlier >= 0 && earlier !== state)
      throw new InputError(
        `${quote(name)} is given as both ${quote(states[earlier])} and ${quote(states[state])}. Keep one.`,
      );
    this.states[variable] = state;
  }

  private addJson(text: string, source: string): void {
    try {
      const given = JSON.parse(text) as Given;
      const nested = Object.keys(given).find((name) => typeof given[name] === 'object');
      if (nested !== undefined)
        throw new InputError(`${quote(nested)} needs one state. Write {"NAME": "STATE"}.`);
      this.addGiven(given);
    } catch (error) {
      throw new InputError(
        `${source}: ${isInputError(error) ? '' : 'the JSON is broken: '}${messageOf(error)}`,
      );
    }
  }

  private addLines(scanner: Scanner): void {
    for (const { 0: line, index } of scanner.text.matchAll(/\S.*/g)) {
      const at = line.search(/(?<!\\)=/);
      if (at < 0) throw scanner.fault(`${quote(line)} has no "=". Write NAME=VALUE on each line.`, index);
      const given = { [line.slice(0, at).trim().replaceAll('\\=', '=')]: line.slice(at + 1).trim() };
      locate(scanner, index, () => this.addGiven(given));
    }
  }

  /** A count and that many pairs of variable and state. The layout of 2010 puts a number of samples first. */
  private addUai(scanner: Scanner): void {
    const tokens = scanner.text.replace(/#.*/g, '').match(/\S+/g) ?? [];
    if (tokens.length === 0) return;
    const isPlain = tokens.length === 1 + 2 * Number(tokens[0]);
    const isOneSample = tokens[0] === '1' && tokens.length === 2 + 2 * Number(tokens[1]);
    if (!isPlain && !isOneSample) {
      scanner.integer('a count, or NAME=VALUE,', 0, Infinity);
      throw scanner.fault(
        `the count is ${tokens[0]}, but ${tokens.length - 1} numbers follow where each observation takes two. ` +
          'The file may be cut short. If it holds several samples, put each in a file of its own.',
      );
    }
    if (isOneSample) scanner.next('the number of samples');
    for (let left = scanner.integer('the number of observations', 0, Infinity); left > 0; left--) {
      const variable = scanner.integer("a variable's number", 0, this.variables.length - 1);
      const state = scanner.integer(
        `the state of variable ${variable}`,
        0,
        this.variables[variable].states.length - 1,
      );
      locate(scanner, scanner.start, () => this.observe(variable, state));
    }
  }
}

function locate(scanner: Scanner, offset: number, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw isInputError(error) ? scanner.fault(error.message, offset) : error;
  }
}

/** Turns evidence by name, such as `{ smoker: 'yes', age: 37 }`, into what a compiled model takes. */
export function resolveEvidence(variables: readonly Variable[], given: Given): Int32Array {
  return new Observations(variables).addGiven(given).states;
}
