/** The log-likelihood of each row, with its missing cells summed out. */
import * as z from 'zod';
import { readOptions } from '../../data/options.js';
import { partitionRows, type Partition } from '../../data/partition.js';
import { tableStages } from '../../data/scan.js';
import type { Encoding } from '../../data/table.js';
import { defineProgram, type Ref, type Stage } from '../../engine/contract.js';
import { Answers } from '../../models/queries/answers.js';
import type { PackedModel } from '../../models/queries/pack.js';
import { jobOptions } from '../../options.js';
import { Encoder, readBatches, warnOfUnseen, type Unseen } from '../queries/batches.js';
import { matchColumns, openTable } from '../queries/matching.js';
import { modelOption, openModel, shareWork } from '../queries/model.js';

interface Scoring {
  model: Ref<PackedModel>;
  encoding: Ref<Encoding>;
  width: number;
}

const scoreRows: Stage<Partition, Scoring, { sum: number; unseen: Unseen; part: Ref<Uint8Array> }> = {
  name: 'score-rows',
  async map(partition, shared, context) {
    const [model, encoder] = [
      await context.get(shared.model),
      new Encoder(await context.get(shared.encoding)),
    ];
    let [sum, text] = [0, ''];
    for await (const chunk of readBatches(context, partition, shared.width)) {
      for (const value of new Answers(model, encoder.encode(chunk)).logLikelihoods) {
        sum += value;
        text += `${value}\n`;
      }
    }
    return { sum, unseen: encoder.unseen, part: await context.put(Buffer.from(text)) };
  },
};

export default defineProgram({
  name: 'score',
  description: 'measure how likely each row is, and find the odd ones',
  stages: [...tableStages, scoreRows],
  options: z.strictObject({ model: modelOption, ...readOptions, ...jobOptions }),
  async plan(job) {
    const model = await openModel(job, job.options.model);
    const table = await openTable(job);
    const encoding = await matchColumns(job, table, model);
    const width = table.columns.length;
    const { partitions, heavy } = shareWork(table.rows, model.terms, width);
    const { mapped } = await job.superstep(scoreRows, {
      label: 'Scoring rows',
      tasks: partitionRows(table, job.options.partitions ?? partitions),
      shared: { model: model.packed, encoding: encoding.ref, width },
      heavy,
    });
    warnOfUnseen(
      job,
      encoding.variables,
      mapped.map(({ unseen }) => unseen),
      'They count as missing.',
    );
    const mean = mapped.reduce((total, { sum }) => total + sum, 0) / table.rows;
    return {
      summary: { rows: table.rows, meanLogLikelihood: Number.isFinite(mean) ? mean : null },
      outputs: [
        { name: 'scores.csv', parts: [Buffer.from('log_likelihood\n'), ...mapped.map(({ part }) => part)] },
      ],
    };
  },
});
