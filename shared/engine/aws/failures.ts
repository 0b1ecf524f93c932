/** The work of the finish function: failures that the failing function could not record itself. */
import { jobIdOf } from './admission.js';
import type { Controls } from './cloud.js';
import { endJob, reconcile } from './ending.js';
import { readStatus } from './job-record.js';
import { Step, type StepAddress } from './step.js';

/** What a state machine's Catch receives. */
export interface Caught {
  Error?: string;
  Cause?: string;
}

function describeCaught({ Error: name = 'Error', Cause: cause = '' }: Caught): string {
  let message = cause;
  try {
    message = (JSON.parse(cause) as { errorMessage?: string }).errorMessage ?? cause;
  } catch {
    // Only Lambda's own causes are JSON.
  }
  const isTooLarge = /OutOfMemory|ExitError|Timedout|TimeoutError/.test(name);
  const advice = isTooLarge ? " Try more --partitions, or raise the construct's memorySize." : '';
  return `${name}: ${message.slice(0, 2000).replace(/\.?$/, '.')}${advice}`;
}

/** A task has used up its retries. The plan function finds the reason after the wave. */
export async function recordTaskFailure(
  { bucket }: Controls,
  { step, index, side, caught }: { step: StepAddress; index: number; side: string; caught: Caught },
): Promise<void> {
  const message = `The ${side} task ${index} of superstep ${step.superstep} failed. ${describeCaught(caught)}`;
  await new Step(bucket, step).halt({ kind: 'internal', message });
}

/** The loop itself has failed. */
export async function recordLoopFailure(
  controls: Controls,
  { execution, input, caught }: { execution: string; input?: unknown; caught: Caught },
): Promise<{ error: string; cause: string }> {
  const message = `Planning failed. ${describeCaught(caught)}`;
  const status = await readStatus(controls.bucket, jobIdOf(execution, input));
  if (status?.execution === execution) {
    await endJob(controls, status, { state: 'failed', error: { kind: 'internal', message } });
  }
  return { error: 'JobFailed', cause: message };
}

/** An execution was aborted, timed out or failed where no Catch reaches. */
export async function recordExecutionEnd(
  controls: Controls,
  execution: string,
  input?: string | null,
): Promise<void> {
  await reconcile(controls, jobIdOf(execution, JSON.parse(input ?? '{}')));
}
