/** Fills each row's missing cells from its known ones, and changes nothing else. */
import * as z from 'zod';
import { cellOfState } from '../../data/cells.js';
import { readOptions } from '../../data/options.js';
import { tableStages } from '../../data/scan.js';
import type { Encoding } from '../../data/table.js';
import { defineProgram, type Ref } from '../../engine/contract.js';
import { Random } from '../../kernels/random.js';
import { Answers } from '../../models/queries/answers.js';
import type { PackedModel } from '../../models/queries/pack.js';
import { jobOptions } from '../../options.js';
import { Encoder, warnOfUnseen } from '../queries/encoder.js';
import { addImpossible, noneImpossible, warnOfImpossible, type Impossible } from '../queries/impossible.js';
import { matchColumns, openTable } from '../queries/matching.js';
import { modelOptions, openModel } from '../queries/model.js';
import { passOverRows, rowStage } from '../queries/rows.js';
import { layoutOf, outputOptions, outputsOf } from '../queries/writer.js';
import { LikeliestFiller } from './likeliest.js';

export interface ImputeSummary {
  rows: number;
  filledRows: number;
  filledCells: number;
  /** The columns in which cells were filled, in the model's order. */
  columns: { column: string; filledCells: number }[];
}

interface Imputing {
  model: Ref<PackedModel>;
  encoding: Ref<Encoding>;
  /** Given when the cells are drawn at random. */
  seed?: number;
}

interface Imputed {
  rows: number;
  /** By variable. */
  cells: Map<number, number>;
  impossible: Impossible;
}

const imputeRows = rowStage<Imputing, Imputed>('impute-rows', async (shared, writer, context) => {
  const [model, encoder] = [await context.get(shared.model), new Encoder(await context.get(shared.encoding))];
  const { variables, positions } = encoder.encoding;
  const likeliest = new LikeliestFiller(model, variables);
  const random = shared.seed === undefined ? undefined : new Random(shared.seed, 'impute');
  const tally: Imputed = { rows: 0, cells: new Map(), impossible: noneImpossible() };

  return {
    unseen: [encoder.unseen],
    finish: () => tally,
    read(chunk) {
      const batch = encoder.encode(chunk);
      const [answers, cellsAt] = [new Answers(model, batch), writer.carry(chunk.columns)];
      const arityOf = (variable: number): number => variables[variable].states.length;
      const gapped = [...variables.keys()].filter(
        (variable) => positions[variable] >= 0 && batch.columns[variable].includes(arityOf(variable)),
      );
      return (at) => {
        const [row, before] = [chunk.firstRow + at, answers.work];
        const cells = writer.layout.carries ? cellsAt(at) : chunk.columns.map(() => writer.empty);
        // A value that the model never saw tells it nothing, but is the user's and stays.
        const gaps = gapped.filter(
          (variable) =>
            batch.columns[variable][at] === arityOf(variable) && !encoder.isUnseen(chunk, variable, at),
        );
        if (gaps.length > 0) {
          const states = random
            ? answers.sampler(at)((lane) => random.uniform(row, lane))
            : likeliest.fill(answers, at, gaps);
          for (const variable of gaps) {
            cells[positions[variable]] = writer.cell(
              cellOfState(variables[variable], states[variable], writer.layout.decimal),
              positions[variable],
            );
            tally.cells.set(variable, (tally.cells.get(variable) ?? 0) + 1);
          }
          if (answers.hasZeros && answers.isImpossible(at)) addImpossible(tally.impossible, row);
          tally.rows++;
        }
        if (writer.isWanted) writer.add(cells);
        return answers.work - before;
      };
    },
  };
});

export default defineProgram({
  name: 'impute',
  description: 'fill in the missing cells',
  stages: [...tableStages, imputeRows],
  options: z.strictObject({
    fill: z.enum(['likeliest', 'random']).default('likeliest').meta({
      description: "each cell's likeliest state, or a draw that keeps the data's spread",
    }),
    ...outputOptions,
    ...modelOptions,
    ...readOptions,
    ...jobOptions,
  }),
  async plan(job) {
    const { format, onlyAnswers, fill, seed } = job.options;
    const model = await openModel(job, job.options.model);
    const table = await openTable(job, model, { spelled: !onlyAnswers });
    const { variables, ref } = await matchColumns(job, table, model);

    const names = format === 'jsonl' ? table.columns : table.dialect.names;
    const layout = layoutOf(format, { ...table.dialect, names }, !onlyAnswers);
    const { tallies, unseen, parts } = await passOverRows(job, imputeRows, table, {
      label: 'Filling gaps',
      shared: { model: model.packed, encoding: ref, seed: fill === 'random' ? seed : undefined },
      layout,
      terms: 8 * model.terms,
    });
    warnOfUnseen(
      job,
      variables,
      unseen.flat(),
      'Such cells count as missing, but are left as they are. To fill them, name the value with --missing.',
    );
    warnOfImpossible(
      job,
      tallies.map(({ impossible }) => impossible),
      'Such rows are filled as if they were merely very rare.',
    );
    const columns = variables
      .map(({ name }, at) => ({
        column: name,
        filledCells: tallies.reduce((sum, { cells }) => sum + (cells.get(at) ?? 0), 0),
      }))
      .filter(({ filledCells }) => filledCells > 0);
    const summary: ImputeSummary = {
      rows: table.rows,
      filledRows: tallies.reduce((sum, { rows }) => sum + rows, 0),
      filledCells: columns.reduce((sum, { filledCells }) => sum + filledCells, 0),
      columns,
    };
    return { summary, outputs: outputsOf('imputed', layout, parts) };
  },
});
