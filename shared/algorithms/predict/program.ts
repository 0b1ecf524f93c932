/** One column's distribution given the others. The row's own cell for it serves only to judge the answer. */
import * as z from 'zod';
import { findName, matchNames } from '../../data/names.js';
import { readOptions } from '../../data/options.js';
import { tableStages } from '../../data/scan.js';
import { defineProgram, type Job } from '../../engine/contract.js';
import { InputError, listNames, quote } from '../../errors.js';
import { readModel } from '../../models/files.js';
import { jobOptions } from '../../options.js';
import { warnOfUnseen } from '../queries/encoder.js';
import { warnOfImpossible } from '../queries/impossible.js';
import { matchColumns, openTable } from '../queries/matching.js';
import { modelOptions, outlineModel, storeModel, type ModelOutline } from '../queries/model.js';
import { passOverRows } from '../queries/rows.js';
import { layoutWithAnswers, outputOptions, outputsOf } from '../queries/writer.js';
import { answerNames, predictRows, type Predicted, type Predicting } from './predict-rows.js';

export interface PredictSummary {
  rows: number;
  target: string;
  /** The rows whose target is known. The next three figures are of those, and absent if there are none. */
  labelledRows: number;
  accuracy?: number;
  /** What always naming their commonest state would score. */
  baselineAccuracy?: number;
  /** The mean of ln P(the true state); null if that is minus infinity. */
  meanLogProbability?: number | null;
  /** For each state, the rows predicted to have it, that do have it, and both. */
  states: { state: string; predicted: number; actual: number; correct: number }[];
  /** The predictions for the first few rows, numbered from 1. */
  preview: Predicted['preview'];
}

const options = z.strictObject({
  target: z.string().optional().meta({
    description: "the column to predict (default: a Hoeffding tree's own, or the one that the data lacks)",
    value: 'COL',
  }),
  ...outputOptions,
  ...modelOptions,
  ...readOptions,
  ...jobOptions,
});

async function openPredictor(
  job: Job<z.output<typeof options>>,
): Promise<ModelOutline & { packed: Predicting['model']; target?: number }> {
  const { model: address, target: name } = job.options;
  const model = await readModel(job.files, address);
  const names = model.variables.map((variable) => variable.name);
  const target =
    name === undefined ? undefined : findName(names, name, 'column', `for --target in ${address}`);
  if (model.kind !== 'hoeffding-tree') return { ...(await storeModel(job, model, address)), target };
  if (target !== undefined && target !== model.target) {
    throw new InputError(
      `${address} is a Hoeffding tree, which only predicts ${quote(names[model.target])}. Leave --target out, ` +
        'or learn a model that predicts any column with "belfry learn tree-mixture".',
    );
  }
  const outline = await outlineModel(job, model, address, 16 * names.length);
  return { ...outline, packed: await job.put(model), target: model.target };
}

/** The one variable that has no column. */
function findLackingTarget(names: string[], columns: string[]): number {
  const lacking = matchNames(columns, names).flatMap((position, variable) =>
    position < 0 ? [variable] : [],
  );
  if (lacking.length === 1) return lacking[0];
  throw new InputError(`Say which column to predict, with --target. Choose from ${listNames(names)}.`);
}

function summarise(rows: number, target: string, names: string[], tallies: Predicted[]): PredictSummary {
  const total = (count: (tally: Predicted) => number): number =>
    tallies.reduce((sum, tally) => sum + count(tally), 0);
  const states = names.map((state, at) => ({
    state,
    predicted: total(({ predicted }) => predicted[at]),
    actual: total(({ actual }) => actual[at]),
    correct: total(({ correct }) => correct[at]),
  }));
  const labelledRows = states.reduce((sum, { actual }) => sum + actual, 0);
  const preview = tallies.flatMap((tally) => tally.preview);
  if (labelledRows === 0) return { rows, target, labelledRows, states, preview };
  const mean = total(({ logProbability }) => logProbability) / labelledRows;
  return {
    rows,
    target,
    labelledRows,
    accuracy: states.reduce((sum, { correct }) => sum + correct, 0) / labelledRows,
    baselineAccuracy: states.reduce((most, { actual }) => Math.max(most, actual), 0) / labelledRows,
    meanLogProbability: Number.isFinite(mean) ? mean : null,
    states,
    preview,
  };
}

export default defineProgram({
  name: 'predict',
  description: 'predict one column from the others',
  stages: [...tableStages, predictRows],
  options,
  async plan(job) {
    const model = await job.once(() => openPredictor(job));
    const spelled = job.options.format !== 'none' && !job.options.onlyAnswers;
    const table = await openTable(job, model, { spelled, target: model.target });
    const variables = await job.get(model.variables);
    const target =
      model.target ??
      findLackingTarget(
        variables.map(({ name }) => name),
        table.columns,
      );
    const encoding = await matchColumns(job, table, model, { target });
    const { name, states } = variables[target];

    const layout = layoutWithAnswers(job.options, table, answerNames(states));
    const { tallies, unseen, parts } = await passOverRows(job, predictRows, table, {
      label: 'Predicting',
      shared: { model: model.packed, encoding: encoding.ref, target },
      layout,
      terms: model.terms + 64 * states.length,
    });
    warnOfUnseen(job, variables, unseen.flat(), 'Such cells count as missing.');
    warnOfImpossible(
      job,
      tallies.map(({ impossible }) => impossible),
      'Such rows are predicted as if they were merely very rare.',
    );
    return {
      summary: summarise(table.rows, name, states, tallies),
      outputs: outputsOf('predictions', layout, parts),
    };
  },
});
