import { cellEncoder } from '../../data/cells.js';
import { findName } from '../../data/names.js';
import type { Variable } from '../../data/variable.js';
import { InputError } from '../../errors.js';
import type { HoeffdingTree } from '../../models/hoeffding-tree.js';
import type { Predictor } from '../../models/queries/predictor.js';

export function hoeffdingPredictor({ kind }: HoeffdingTree): Predictor {
  throw new InputError(`A ${kind} cannot predict yet.`);
}

export type Given = Record<string, string | number | boolean>;

export function observe(
  variables: Variable[],
  given: Given,
): { states: Int32Array; findVariable(name: string): number } {
  const findVariable = (name: string): number =>
    findName(
      variables.map((one) => one.name),
      name,
      'variable',
    );
  const states = new Int32Array(variables.length).fill(-1);
  for (const [name, value] of Object.entries(given)) {
    const variable = variables[findVariable(name)];
    const code = cellEncoder(variable)(String(value));
    states[findVariable(name)] =
      code in variable.states ? code : findName(variable.states, String(value), 'state');
  }
  return { states, findVariable };
}
