import type { Model } from '../models/model.js';
import { findRules } from './rules.js';
import { printable } from './terminal.js';
import { describeGraph } from './text/graphs.js';
import { describeRules } from './text/rules.js';
import { describeVariable } from './text/variable.js';
import { viewOf, type View, type ViewOptions } from './view.js';
import { headlineOf } from './wording.js';

const BRIEF_LINES = 20;

export interface TextOptions extends ViewOptions {
  /** Keeps to about a screen, as at the end of `learn`. */
  brief?: boolean;
}

function describeView({ model, centre }: View, limit: number): string[] {
  if (model.kind === 'hoeffding-tree') return describeRules(findRules(model), limit);
  return centre === undefined ? describeGraph(model, limit) : describeVariable(model, centre);
}

/** A model as text for a terminal. */
export function describeModel(model: Model, options: TextOptions = {}): string {
  const view = viewOf(model, options);
  const body = describeView(view, options.brief ? BRIEF_LINES : Infinity);
  const isWhole = !options.brief && view.centre === undefined;
  const warnings = isWhole
    ? (view.model.training?.warnings ?? []).map((warning) => `- ${printable(warning)}`)
    : [];
  const notes = warnings.length > 0 ? [`Warnings from reading the data\n${warnings.join('\n')}`] : [];
  return [printable(headlineOf(view.model)), ...body, ...notes].join('\n\n');
}
