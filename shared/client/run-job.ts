import { loadProgram, type OptionsOf, type ProgramName, type SummaryOf } from '../algorithms/registry.js';
import type { DataRecord } from '../data/records.js';
import { runLocally, type LocalRun } from '../engine/local/run.js';
import type { CommonSummary } from '../engine/plan.js';
import type { Observer } from '../engine/status.js';
import type { Program } from '../engine/contract.js';
import type { JobRequest } from '../engine/request.js';
import { checkFormat } from '../models/files.js';
import type { Model } from '../models/model.js';
import { buildRequest, listAddresses, type Data } from './inputs.js';
import { checkOutput, deliver, type Delivery } from './outputs.js';

/** Where and how a job runs. None of it changes the result. */
export interface RunControl extends Observer {
  /** A path, an `s3://` address or `-` to write the job's output to. */
  output?: string;
  /** Run on the deployed stack: local input is uploaded and the result downloaded. */
  cloud?: boolean;
  /** The stack's name. The default is `Belfry`. */
  stack?: string;
  /** Dollars after which a cloud job stops, resumably. */
  maxCost?: number;
}

type InMemory = {
  model: Model;
  from: Model;
  against: Model;
  structure: Model;
  validation: readonly DataRecord[];
};

/** A program's options as the library takes them: where a file is named, its content will also do. */
export type JobOptions<Name extends ProgramName> = {
  [Key in keyof OptionsOf<Name>]: OptionsOf<Name>[Key] | (Key extends keyof InMemory ? InMemory[Key] : never);
};

export interface JobResult<Summary = object> {
  /** What `--json` prints. A cloud job adds its id. */
  summary: Summary & CommonSummary & { jobId?: string };
  output?: Delivery;
}

/** What a job reads and its output may not replace. A model that it goes on from may be updated in place. */
function keptBy({ program, request }: { program: Program; request: JobRequest }): Promise<string[]> {
  const options = { ...request.options, from: undefined, structure: undefined };
  return listAddresses({ ...request, options }, program);
}

/** Runs any registered program to its end, on either engine. */
export async function runJob<Name extends ProgramName>(
  algorithm: Name,
  data: Data,
  options: JobOptions<Name>,
  control: RunControl = {},
): Promise<JobResult<SummaryOf<Name>>> {
  const program = await loadProgram(algorithm);
  const job = { program, ...(await buildRequest(program, data, options)) };
  if (control.output !== undefined) await checkOutput(control.output, await keptBy(job));
  if (program.modelKind && control.output) checkFormat(program.modelKind as Model['kind'], control.output);
  const result = control.cloud
    ? (await import('./cloud/run.js')).runInCloud(job, control)
    : runHere(job, control);
  return result as Promise<JobResult<SummaryOf<Name>>>;
}

/** Starts a job on the deployed stack, and returns its id without waiting. */
export async function startJob<Name extends ProgramName>(
  algorithm: Name,
  data: Data,
  options: JobOptions<Name>,
  control: Pick<RunControl, 'stack' | 'maxCost' | 'signal'> = {},
): Promise<string> {
  const program = await loadProgram(algorithm);
  const job = { program, ...(await buildRequest(program, data, options)) };
  return (await import('./cloud/run.js')).startInCloud(job, control);
}

export async function runHere(
  job: Pick<LocalRun, 'program' | 'request' | 'attachments' | 'resumed'>,
  control: RunControl,
): Promise<JobResult> {
  let output: Delivery | undefined;
  const summary = await runLocally({
    ...control,
    ...job,
    deliver: async (name, chunks) => void (output = await deliver(name, chunks, control)),
  });
  return { summary, output };
}
