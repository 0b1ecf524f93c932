/** The log-likelihood of each row with its missing cells summed out, and the cells that lower it most. */
import * as z from 'zod';
import { readOptions } from '../../data/options.js';
import { tableStages } from '../../data/scan.js';
import { defineProgram } from '../../engine/contract.js';
import { listNames } from '../../errors.js';
import { jobOptions } from '../../options.js';
import { warnOfUnseen } from '../queries/encoder.js';
import { warnOfImpossible } from '../queries/impossible.js';
import { matchColumns, openTable } from '../queries/matching.js';
import { modelOptions, openModel } from '../queries/model.js';
import { passOverRows } from '../queries/rows.js';
import { layoutWithAnswers, outputOptions, outputsOf } from '../queries/writer.js';
import { findOtherBins, summariseDivergence } from './divergence.js';
import { answerNames, oddestFirst, scoreRows, type RankedRow } from './score-rows.js';

/** Explaining a row costs about this many times what scoring it does. */
const EXPLAINING = 16;

/** A summary must survive JSON, so null stands in it for an infinity. */
export interface ScoreSummary {
  rows: number;
  /** Null if any row has probability zero. */
  meanLogLikelihood: number | null;
  impossibleRows: number;
  /** Given where some rows, but not all, have probability zero. */
  meanOfPossibleRows?: number;
  klDivergence?: number | null;
  standardError?: number | null;
  /** The least likely rows, numbered from 1. */
  oddest: {
    row: number;
    logLikelihood: number | null;
    surprises: { column: string; state: string; expected: string; nats: number | null }[];
  }[];
}

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

function forJson({ row, logLikelihood, surprises }: RankedRow): ScoreSummary['oddest'][number] {
  return {
    row: row + 1,
    logLikelihood: finite(logLikelihood),
    surprises: surprises.map((surprise) => ({ ...surprise, nats: finite(surprise.nats) })),
  };
}

export default defineProgram({
  name: 'score',
  description: 'measure how likely each row is, and find the odd ones',
  stages: [...tableStages, scoreRows],
  options: z.strictObject({
    against: z.string().optional().meta({
      description: 'estimate the KL divergence from this model, which the rows were drawn from',
      value: 'MODEL',
      file: true,
    }),
    explain: z
      .int()
      .min(0)
      .max(100)
      .default(3)
      .meta({ description: 'surprising cells to name in a row', value: 'N' }),
    top: z.int().min(0).max(1000).default(5).meta({ description: 'oddest rows to list', value: 'N' }),
    ...outputOptions,
    ...modelOptions,
    ...readOptions,
    ...jobOptions,
  }),
  async plan(job) {
    const { options } = job;
    const model = await openModel(job, options.model);
    const truth = options.against === undefined ? undefined : await openModel(job, options.against);
    const writes = options.format !== 'none';
    const table = await openTable(job, model, { spelled: writes && !options.onlyAnswers });
    const encoding = await matchColumns(job, table, model);
    const other = truth && (await matchColumns(job, table, truth, { title: 'the --against model' }));
    const otherBins = other ? findOtherBins(encoding, other) : [];
    if (otherBins.length > 0) {
      job.warn(
        `The two models bin ${listNames(otherBins, 8)} differently, so their difference is no true divergence.`,
      );
    }

    const explain = Math.min(options.explain, encoding.variables.length);
    const layout = layoutWithAnswers(options, table, answerNames(explain, truth !== undefined));
    const against = truth && other && { model: truth.packed, encoding: other.ref };
    const { tallies, unseen, parts } = await passOverRows(job, scoreRows, table, {
      label: 'Scoring rows',
      shared: { model: model.packed, encoding: encoding.ref, against, explain, top: options.top },
      layout,
      terms: model.terms * (writes && explain > 0 ? EXPLAINING : 1) + (truth?.terms ?? 0),
    });

    warnOfUnseen(
      job,
      encoding.variables,
      unseen.map(([own]) => own),
      'Such cells count as missing.',
    );
    const impossibleRows = warnOfImpossible(
      job,
      tallies.map(({ impossible }) => impossible),
      'The mean log-likelihood is minus infinity. A model learned with a --pseudocount above 0 has no zeros.',
    );
    const mean = tallies.reduce((total, { sum }) => total + sum, 0) / (table.rows - impossibleRows);
    let divergence = {};
    if (other) {
      const effect = 'The divergence leaves such cells out.';
      warnOfUnseen(
        job,
        other.variables,
        unseen.map(([, theirs]) => theirs),
        effect,
        'that the --against model lacks',
      );
      const foreignRows = warnOfImpossible(
        job,
        tallies.map(({ impossibleInTruth }) => impossibleInTruth),
        'So the data was not drawn from it, and gives no estimate of the divergence.',
        'the --against model',
      );
      divergence = summariseDivergence(
        tallies.map(({ differences }) => differences),
        impossibleRows + foreignRows === 0,
      );
    }
    const summary: ScoreSummary = {
      rows: table.rows,
      meanLogLikelihood: impossibleRows > 0 ? null : mean,
      impossibleRows,
      ...(impossibleRows > 0 && impossibleRows < table.rows && { meanOfPossibleRows: mean }),
      ...divergence,
      oddest: tallies
        .flatMap(({ oddest }) => oddest)
        .sort(oddestFirst)
        .slice(0, options.top)
        .map(forJson),
    };
    return { summary, outputs: outputsOf('scores', layout, parts) };
  },
});
