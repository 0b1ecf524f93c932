/** What `infer` answers, with variables and states by name. */
import type { Variable } from '../../data/variable.js';
import { labelsOfRow } from '../row-labels.js';
import { ImpossibleEvidence, type Answer, type CompiledModel } from '../inference/compile.js';
import type { Quality } from '../inference/solver.js';
import type { Question, Task } from './question.js';

export interface Inference extends Answer {
  task: Task;
  /** Whether the model's weights are probabilities, so that `logZ` is ln P(evidence). */
  normalised: boolean;
  /** The evidence, with each number replaced by its bin. */
  given: Record<string, string>;
  marginals?: Record<string, Record<string, number>>;
  assignment?: Record<string, string>;
  /** The logarithm of the weight of the assignment to all variables, evidence included. */
  logValue?: number;
  /** Each row's states are those of `variables`, in order. */
  joint?: { variables: string[]; rows: { states: string[]; probability: number }[] };
}

/** An answer by number. `marginals` are those of the query's variables. */
export interface Solution extends Answer {
  marginals?: readonly Float64Array[];
  states?: Int32Array;
  logValue?: number;
  joint?: Float64Array;
}

/** `map` reports ln Z too, so it makes two runs. Its answer is only as good as the worse. */
export function worseOf(best: Quality, total: Quality): Quality {
  return (best.exact && !total.exact) || (best.converged && !total.converged) ? total : best;
}

export function solve(compiled: CompiledModel, { task, evidence, query }: Question): Solution {
  if (task === 'marginals') return compiled.marginals(evidence, query);
  if (task === 'joint') return compiled.joint(evidence, query ?? []);
  const total = compiled.partition(evidence);
  if (total.logZ === -Infinity) throw new ImpossibleEvidence(compiled.variables, evidence);
  if (task === 'partition') return total;
  const best = compiled.map(evidence);
  return { ...worseOf(best, total), logZ: total.logZ, states: best.states, logValue: best.logValue };
}

/** Like `Object.fromEntries`, at a fraction of its cost. */
function recordOf<Value>(keys: readonly string[], valueAt: (at: number) => Value): Record<string, Value> {
  if (keys.includes('__proto__')) return Object.fromEntries(keys.map((key, at) => [key, valueAt(at)]));
  const record: Record<string, Value> = {};
  keys.forEach((key, at) => (record[key] = valueAt(at)));
  return record;
}

const NONE_POSSIBLE = 'No assignment of positive probability was found: the one given is impossible.';

export function nameSolution(
  variables: readonly Variable[],
  question: Question,
  solution: Solution,
): Inference {
  const { task, normalised, evidence, query = [...variables.keys()] } = question;
  const { method, exact, converged, iterations, residual, largestCluster, logZ, logValue } = solution;
  const { marginals, states, joint } = solution;
  const namesOf = (list: readonly number[]): string[] => list.map((variable) => variables[variable].name);
  const assign = (list: readonly number[], chosen: Int32Array): Record<string, string> =>
    recordOf(namesOf(list), (at) => variables[list[at]].states[chosen[list[at]]]);
  const inference: Inference = {
    task,
    method,
    exact,
    converged,
    iterations,
    residual,
    largestCluster,
    note: logValue === -Infinity ? `${solution.note} ${NONE_POSSIBLE}` : solution.note,
    given: assign(
      [...variables.keys()].filter((variable) => evidence[variable] >= 0),
      evidence,
    ),
    normalised,
    logZ,
    logValue,
    assignment: states && assign(query, states),
    marginals:
      marginals &&
      recordOf(namesOf(query), (at) =>
        recordOf(variables[query[at]].states, (state) => marginals[at][state]),
      ),
    joint: joint && {
      variables: namesOf(query),
      rows: Array.from(joint, (probability, row) => ({
        states: labelsOfRow(variables, query, row),
        probability,
      })),
    },
  };
  return Object.fromEntries(
    Object.entries(inference).filter(([, value]) => value !== undefined),
  ) as unknown as Inference;
}
