import type { Data } from './inputs.js';
import { runJob, type JobOptions, type JobResult, type RunControl } from './run-job.js';
import type { Inspection } from '../algorithms/inspect/program.js';

/** Reads a table as a learner would, and says what was detected and what each column would become. */
export async function inspect(
  data: Data,
  options: JobOptions<'inspect'> = {},
  control: Omit<RunControl, 'output'> = {},
): Promise<JobResult<Inspection>['summary']> {
  return (await runJob('inspect', data, options, control)).summary;
}
