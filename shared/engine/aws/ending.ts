/** How a job ends, whoever ends it: the plan, the finish function or a user's `cancel` and `status`. */
import type { JobError } from '../status.js';
import type { Controls } from './cloud.js';
import { shortHash, type Execution } from './executions.js';
import { readStatus, updateStatus, type CloudStatus, type Ending } from './job-record.js';
import { JobKeys } from './layout.js';

type Clearing = Omit<Controls, 'executions'>;

/** DescribeExecution is eventually consistent, so an execution that it does not know may just be new. */
const UNKNOWN_EXECUTION_MILLISECONDS = 60_000;

const REMOVAL_KEYS = 30_000;

/** A deleted queue's name is blocked for a minute, so each run of each job has names of its own. */
export function queuePrefixOf({ settings }: Pick<Controls, 'settings'>, status: CloudStatus): string {
  return `${settings.queuePrefix}${shortHash(status.jobId, status.startedAt)}-${status.cursor.run}-`;
}

/** Removes a run's queues and scratch objects, but for what `resume` needs. */
async function clearUp(controls: Clearing, status: CloudStatus): Promise<void> {
  const { bucket, queues } = controls;
  const { phase, queueUrl, checkpoint, superstep } = status.cursor;
  const known = Array.from({ length: status.cursor.queues }, (_, reducer) => `${queueUrl}${reducer}`);
  await queues.destroy(new Set([...known, ...(await queues.list(queuePrefixOf(controls, status)))]));

  const keys = new JobKeys(status.jobId);
  const isResumable = phase.kind === 'end' && phase.state !== 'succeeded' && phase.error?.kind !== 'input';
  const isNeeded = (key: string): boolean => {
    if (!key.startsWith(keys.values)) return key === keys.checkpoints + checkpoint;
    const [number, writer] = key.slice(keys.values.length).split('/');
    return Number(number) < superstep || (Number(number) === superstep && writer === 'plan');
  };
  // A batch at a time, so that a retry after a time-out has less to do.
  let unwanted: string[] = [];
  for await (const { objects } of bucket.pages(keys.work)) {
    for (const { key } of objects) if (!isResumable || !checkpoint || !isNeeded(key)) unwanted.push(key);
    if (unwanted.length < REMOVAL_KEYS) continue;
    await bucket.remove(unwanted);
    unwanted = [];
  }
  await bucket.remove(unwanted);
}

/** Clears up after a job whose phase is its ending, and only then shows it as over. */
export async function completeEnding(controls: Clearing, status: CloudStatus): Promise<CloudStatus> {
  await clearUp(controls, status);
  return updateStatus(controls.bucket, status.jobId, (current) => {
    const { run, phase } = current.cursor;
    if (current.state !== 'running' || run !== status.cursor.run || phase.kind !== 'end') return undefined;
    return { ...current, state: phase.state, error: phase.error };
  });
}

/** Makes the ending a run's phase, which stops any further turn. A run that is already ending keeps its own. */
export function beginEnding(
  { bucket }: Clearing,
  status: CloudStatus,
  ending: Omit<Ending, 'kind'>,
): Promise<CloudStatus> {
  return updateStatus(bucket, status.jobId, (current) => {
    const { cursor } = current;
    if (cursor.run !== status.cursor.run || cursor.phase.kind === 'end') return undefined;
    return { ...current, cursor: { ...cursor, turn: cursor.turn + 1, phase: { kind: 'end', ...ending } } };
  });
}

export async function endJob(
  controls: Clearing,
  status: CloudStatus,
  ending: Omit<Ending, 'kind'>,
): Promise<CloudStatus> {
  const current = await beginEnding(controls, status, ending);
  return current.cursor.run === status.cursor.run ? completeEnding(controls, current) : current;
}

/** The execution that has a job now, following any hand-overs that its status does not show yet. */
export async function findExecution(
  { executions }: Pick<Controls, 'executions'>,
  name: string,
): Promise<[string, Execution | undefined]> {
  for (;;) {
    const execution = await executions.describe(name);
    const output = execution?.status === 'SUCCEEDED' && execution.output;
    const next = output && (JSON.parse(output) as { continuedIn?: string }).continuedIn;
    if (!next) return [name, execution];
    name = next;
  }
}

function endingOf(execution: Execution | undefined): Omit<Ending, 'kind'> {
  if (execution?.status === 'ABORTED') return { state: 'cancelled' };
  const what =
    execution?.status === 'TIMED_OUT' ? 'timed out' : `stopped: ${execution?.cause ?? 'it no longer exists'}`;
  const error: JobError = { kind: 'internal', message: `The job's execution ${what}.` };
  return { state: 'failed', error };
}

/** A job's true status: one that claims to run, but whose execution is dead, is ended first. */
export async function reconcile(controls: Controls, jobId: string): Promise<CloudStatus | undefined> {
  const status = await readStatus(controls.bucket, jobId);
  if (status?.state !== 'running') return status;
  const [, execution] = await findExecution(controls, status.execution);
  const isNew = Date.now() - Date.parse(status.updatedAt) < UNKNOWN_EXECUTION_MILLISECONDS;
  if (execution ? execution.status === 'RUNNING' : isNew) return status;
  return endJob(controls, status, endingOf(execution));
}
