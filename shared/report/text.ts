import type { Model } from '../models/model.js';
import { printable } from './terminal.js';
import { describeGraph } from './text/graphs.js';
import { headlineOf } from './wording.js';

const BRIEF_LINES = 20;

/** A model as text. `brief` keeps it to about a screen, for the end of `learn`. */
export function describeModel(model: Model, { brief = false } = {}): string {
  const limit = brief ? BRIEF_LINES : Infinity;
  const body = model.kind === 'hoeffding-tree' ? [] : describeGraph(model, limit);
  const warnings = brief ? [] : (model.training?.warnings ?? []).map((warning) => `- ${printable(warning)}`);
  const notes = warnings.length > 0 ? [`Warnings from learning\n${warnings.join('\n')}`] : [];
  return [printable(headlineOf(model)), ...body, ...notes].join('\n\n');
}
