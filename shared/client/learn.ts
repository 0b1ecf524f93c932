import { learnerNames, type LearnerName, type SummaryOf } from '../algorithms/registry.js';
import { unknownName } from '../errors.js';
import type { Model } from '../models/model.js';
import type { Data } from './inputs.js';
import { runJob, type JobOptions, type JobResult, type RunControl } from './run-job.js';

export type Learned<Name extends LearnerName> = JobResult<SummaryOf<Name>>['summary'] & { model: Model };

/** Learns a model from a table. */
export async function learn<Name extends LearnerName>(
  algorithm: Name,
  data: Data,
  options = {} as JobOptions<Name>,
  control: RunControl = {},
): Promise<Learned<Name>> {
  if (!learnerNames.includes(algorithm)) throw unknownName('learner', algorithm, learnerNames);
  const { summary, output } = await runJob(algorithm, data, options, control);
  return { ...summary, model: JSON.parse(String(output?.bytes)) as Model } as Learned<Name>;
}
