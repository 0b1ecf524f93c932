import type { Command } from 'commander';
import program, { type PredictSummary } from '../../shared/algorithms/predict/program.js';
import {
  formatBar,
  formatCount,
  formatNumber,
  formatPercent,
  formatTable,
  printable,
} from '../../shared/report/terminal.js';
import { configureQuery } from '../query-command.js';

const MOST_STATES = 30;

function describeStates({ rows, target, labelledRows, states }: PredictSummary): string {
  const met = states.filter(({ predicted, actual }) => predicted + actual > 0);
  const weight = ({ predicted, actual }: (typeof met)[number]): number => predicted + actual;
  const shown =
    met.length > MOST_STATES ? met.toSorted((a, b) => weight(b) - weight(a)).slice(0, MOST_STATES) : met;
  const table = formatTable(
    labelledRows === 0
      ? [
          [target, 'predicted'],
          ...shown.map(({ state, predicted }) => [state, predicted, formatBar(predicted / rows)]),
        ]
      : [
          [target, 'predicted', 'actual', 'correct', 'recall'],
          ...shown.map(({ state, predicted, actual, correct }) => [
            state,
            predicted,
            actual,
            correct,
            actual > 0 ? formatPercent(correct / actual) : '',
          ]),
        ],
  );
  return shown.length < met.length ? `${table}\nand ${met.length - shown.length} rarer states` : table;
}

function describe(summary: PredictSummary): string {
  const { rows, target, labelledRows, accuracy, baselineAccuracy = 0, preview } = summary;
  const parts = [`Predicted ${printable(target)} for ${formatCount(rows, 'row')}.`];
  if (accuracy !== undefined) {
    const scope = labelledRows < rows ? ` on the ${formatNumber(labelledRows)} that have it` : '';
    parts[0] += ` Accuracy${scope}: ${formatPercent(accuracy)} (always naming the commonest state: ${formatPercent(baselineAccuracy)}).`;
  }
  if (rows > preview.length) parts.push(describeStates(summary));
  if (rows === preview.length || labelledRows === 0) {
    const lines = preview.map(({ row, state, probability }) => [row, state, formatPercent(probability)]);
    parts.push(
      formatTable([['row', 'prediction', 'probability'], ...lines]) + (rows > preview.length ? '\n...' : ''),
    );
  }
  return parts.join('\n\n');
}

export function configure(command: Command): void {
  configureQuery(command, {
    program,
    writes: "each row's prediction",
    examples: ['predict model.json visits.csv --target outcome -o predictions.csv'],
    describe,
  });
}
