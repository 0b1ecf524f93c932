import * as z from 'zod';
import type { Variable } from '../../data/variable.js';
import type { Job, Ref } from '../../engine/contract.js';
import { InputError, quote } from '../../errors.js';
import { readModel } from '../../models/files.js';
import type { Model } from '../../models/model.js';
import { packModel, termsOf, type PackedModel } from '../../models/queries/pack.js';
import type { Training } from '../../models/training.js';

export const modelOption = z.string().meta({ description: 'the model', value: 'MODEL', file: true });

/** What a plan keeps of any model. */
export interface ModelOutline {
  address: string;
  variables: Ref<Variable[]>;
  trainingOptions: Training['options'];
  /** About how many look-ups a row costs. */
  terms: number;
}

export interface StoredModel extends ModelOutline {
  packed: Ref<PackedModel>;
}

export async function storeModel(job: Job, model: Model, address: string): Promise<StoredModel> {
  if (model.kind === 'hoeffding-tree') {
    throw new InputError(
      `${address} is a Hoeffding tree, which only predicts ${quote(model.variables[model.target].name)}. ` +
        'Use "belfry predict", or learn a model of whole rows with "belfry learn tree-mixture".',
    );
  }
  const packed = packModel(model);
  return {
    address,
    variables: await job.put(model.variables),
    trainingOptions: model.training?.options ?? {},
    terms: termsOf(packed),
    packed: await job.put(packed),
  };
}

/** Reads a generative model once, and stores it for the tasks. */
export function openModel(job: Job, address: string): Promise<StoredModel> {
  return job.once(async () => storeModel(job, await readModel(job.files, address), address));
}

/** Look-ups in a task that is worth a thread, and in one that still ends well within a function's time. */
const [LEAST_WORK, MOST_WORK] = [2 ** 23, 2 ** 31];

/** How many tasks to share some rows among, when each costs `terms` look-ups and holds `cells` cells. */
export function shareWork(
  rows: number,
  terms: number,
  cells: number,
): { partitions: number; heavy: boolean } {
  const work = rows * (terms + 16 * cells);
  const partitions = Math.ceil(Math.max(1, Math.min(8, work / LEAST_WORK), work / MOST_WORK));
  return { partitions, heavy: work > 8 * LEAST_WORK };
}
