/** The panels below the explorer. Those with an empty body are filled by the page's script. */
import type { Training } from '../../models/training.js';
import type { GenerativeModel } from '../dependencies.js';
import { markup, type Content, type Markup } from '../markup.js';
import type { Rules } from '../rules.js';
import { formatNumber, formatPercent } from '../terminal.js';
import { explainStrength, spellOut } from '../wording.js';
import { drawCurve } from './curve.js';

const MOST_COLUMNS = 15;

function panel(id: string, title: string, note: string | false, body?: Content): Markup {
  return markup`<section class="panel"><h2>${title}</h2>${note && markup`<p class="note">${note}</p>`}
<div id="${id}">${body}</div></section>\n`;
}

export function graphPanels(model: GenerativeModel): Content {
  const note = 'Weights follow the evidence. Beside each tree are the states that set it apart.';
  return [
    model.kind === 'tree-mixture' && panel('components', 'Components', note),
    panel('strongest', 'Strongest dependencies', explainStrength(model)),
  ];
}

export function treePanels({ importance }: Rules): Content {
  const rows = importance.slice(0, MOST_COLUMNS).map(
    ({ name, share }) => markup`<li><span class="label">${name}</span>
<span class="meter" style="--share:${share / importance[0].share}"></span><span class="value">${formatPercent(share)}</span></li>`,
  );
  const note = "Each column's share of the information that the splits gain.";
  return (
    rows.length > 0 && panel('importance', 'Columns that matter', note, markup`<ul class="rows">${rows}</ul>`)
  );
}

function formatValue(value: unknown): string {
  if (typeof value === 'number') return formatNumber(value);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(formatValue).join(', ') || 'none';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function trainingPanels({
  algorithm,
  rows,
  seed,
  options,
  results,
  curve,
  warnings,
}: Training): Content {
  const facts = Object.entries({ algorithm, rows, ...results, ...options, seed: String(seed) })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => markup`<dt>${spellOut(name)}</dt><dd>${formatValue(value)}</dd>`);
  const cautions = markup`<ul>${warnings.map((warning) => markup`<li>${warning}</li>`)}</ul>`;
  return [
    curve?.series.some(({ points }) => points.length > 0) &&
      panel('curve', 'Learning curve', false, drawCurve(curve)),
    warnings.length > 0 && panel('warnings', 'Warnings from reading the data', false, cautions),
    panel('training', 'How it was learned', false, markup`<dl>${facts}</dl>`),
  ];
}
