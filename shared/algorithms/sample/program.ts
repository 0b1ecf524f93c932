/** Exact, independent draws from a model, also given some cells. A row depends only on the seed and its number. */
import * as z from 'zod';
import { cellOfState } from '../../data/cells.js';
import type { Variable } from '../../data/variable.js';
import { defineProgram, type Job, type Ref, type Stage } from '../../engine/contract.js';
import { Random } from '../../kernels/random.js';
import { ImpossibleEvidence } from '../../models/inference/compile.js';
import { Answers } from '../../models/queries/answers.js';
import type { Row } from '../../models/queries/distribution.js';
import type { PackedModel } from '../../models/queries/pack.js';
import { Observations, type Given } from '../../models/questions/evidence.js';
import { jobOptions } from '../../options.js';
import { inferOptions } from '../infer/options.js';
import { modelOptions, openModel } from '../queries/model.js';
import { shareWork } from '../queries/work.js';
import {
  formatOption,
  layoutOf,
  outputsOf,
  plainDialect,
  RowWriter,
  type Layout,
} from '../queries/writer.js';

/** A drawn cell costs about this many look-ups. */
const DRAWING = 32;

interface Sampling {
  model: Ref<PackedModel>;
  variables: Ref<Variable[]>;
  evidence: Row;
  /** The given values of variables whose states each stand for many, such as bins. They are written as given. */
  values: Map<number, string>;
  seed: number;
  layout: Layout;
}

const drawRows: Stage<{ from: number; to: number }, Sampling, Ref<Uint8Array>[]> = {
  name: 'draw-rows',
  async map({ from, to }, { evidence, values, seed, layout, ...refs }, context) {
    const variables = await context.get(refs.variables);
    const answers = Answers.about(await context.get(refs.model), evidence);
    if (answers.isImpossible(0)) throw new ImpossibleEvidence(variables, evidence);
    const [draw, random, writer] = [
      answers.sampler(0),
      new Random(seed, 'sample'),
      new RowWriter(layout, context),
    ];
    const cells = variables.map((variable, at) =>
      variable.states.map((_, state) => writer.cell(values.get(at) ?? cellOfState(variable, state), at)),
    );
    for (let row = from; row < to && writer.isWanted; row++) {
      const states = draw((lane) => random.uniform(row, lane));
      writer.add(cells.map((texts, variable) => texts[states[variable]]));
      if (writer.isFull) await writer.flush();
    }
    return writer.finish();
  },
};

function readGiven(job: Job, variables: Variable[], given: Given): Pick<Sampling, 'evidence' | 'values'> {
  const { states: evidence, findVariable } = new Observations(variables, (message) =>
    job.warn(message),
  ).addGiven(given);
  const values = new Map<number, string>();
  for (const [name, value] of Object.entries(given)) {
    const at = findVariable(name);
    const { states, binEdges, other } = variables[at];
    const standsForMany = binEdges ? evidence[at] <= binEdges.length : states[evidence[at]] === other;
    if (standsForMany && !states.includes(String(value))) values.set(at, String(value));
  }
  return { evidence, values };
}

export default defineProgram({
  name: 'sample',
  description: 'draw rows from a model',
  stages: [drawRows],
  options: z.strictObject({
    rows: z.int().min(1).max(1e10).meta({ description: 'how many rows to draw', value: 'N' }),
    given: inferOptions.shape.given,
    format: formatOption,
    ...modelOptions,
    ...jobOptions,
  }),
  async plan(job) {
    const { rows, given = {}, format, seed } = job.options;
    const model = await openModel(job, job.options.model);
    const variables = await job.get(model.variables);
    const { evidence, values } = readGiven(job, variables, given);
    const layout = layoutOf(format, plainDialect(variables.map(({ name }) => name)));

    const { partitions, heavy } = shareWork(rows, DRAWING * variables.length, variables.length);
    const count = Math.min(rows, job.options.partitions ?? partitions);
    const cut = (at: number): number => Math.floor((rows * at) / count);
    const { mapped } = await job.superstep(drawRows, {
      label: 'Drawing rows',
      tasks: Array.from({ length: count }, (_, at) => ({ from: cut(at), to: cut(at + 1) })),
      shared: { model: model.packed, variables: model.variables, evidence, values, seed, layout },
      heavy,
    });
    return {
      summary: { rows, variables: variables.length },
      outputs: outputsOf('sample', layout, mapped.flat()),
    };
  },
});
