import * as z from 'zod';
import type { Variable } from '../../data/variable.js';
import type { Job, Ref } from '../../engine/contract.js';
import { InputError, quote } from '../../errors.js';
import { readModel } from '../../models/files.js';
import { maxBytesOf } from '../../models/inference/method.js';
import { DEFAULTS } from '../../models/inference/solver.js';
import type { Model } from '../../models/model.js';
import { packModel, termsOf, type PackedModel } from '../../models/queries/pack.js';
import type { Training } from '../../models/training.js';

export const modelOptions = {
  model: z.string().meta({ description: 'the model', value: 'MODEL', file: true }),
  maxMemory: z.number().positive().default(DEFAULTS.maxMemory).meta({
    description: 'megabytes that exact inference on a network may take',
    value: 'MB',
  }),
};

type ModelJob = Job<{ maxMemory: number }>;

/** What a plan keeps of any model. */
export interface ModelOutline {
  address: string;
  variables: Ref<Variable[]>;
  trainingOptions: Training['options'];
  /** A Hoeffding tree reads a number as such, where other models need a state or a bin for it. */
  takesAnyNumber: boolean;
  /** About how many look-ups a complete row costs. */
  terms: number;
}

export interface StoredModel extends ModelOutline {
  packed: Ref<PackedModel>;
}

export async function outlineModel(
  job: Job,
  model: Model,
  address: string,
  terms: number,
): Promise<ModelOutline> {
  return {
    address,
    variables: await job.put(model.variables),
    trainingOptions: model.training?.options ?? {},
    takesAnyNumber: model.kind === 'hoeffding-tree',
    terms,
  };
}

export async function storeModel(job: ModelJob, model: Model, address: string): Promise<StoredModel> {
  if (model.kind === 'hoeffding-tree') {
    throw new InputError(
      `${address} is a Hoeffding tree, which only predicts ${quote(model.variables[model.target].name)}. ` +
        'Use "belfry predict", or learn a model of whole rows with "belfry learn tree-mixture".',
    );
  }
  const packed = packModel(model, maxBytesOf(job.options));
  return { ...(await outlineModel(job, model, address, termsOf(packed))), packed: await job.put(packed) };
}

/** Reads a generative model once, and stores it for the tasks. */
export function openModel(job: ModelJob, address: string): Promise<StoredModel> {
  return job.once(async () => storeModel(job, await readModel(job.files, address), address));
}
