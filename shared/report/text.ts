import { namedEdges } from '../models/bayes-net.js';
import type { Model } from '../models/model.js';
import { formatTable } from './terminal.js';

/** A model as text. `brief` keeps it to about a screen, for the end of `learn`. */
export function describeModel(model: Model, { brief = false } = {}): string {
  const edges = model.kind === 'bayes-net' ? namedEdges(model).slice(0, brief ? 20 : undefined) : [];
  const table = formatTable(edges.map(([parent, child]) => [parent, '→', child]));
  return `A ${model.kind} over ${model.variables.length} variables\n${table}`;
}
