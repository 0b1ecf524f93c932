/** The work of the map and reduce functions. */
import { isInputError } from '../../errors.js';
import { findStage, runMap, runReduce, type TaskAddress } from '../task.js';
import { valuesOf, type Cloud, type LoadProgram } from './cloud.js';
import { Inbox, MissingMessages, sendOutbox, type Shuffle } from './shuffle.js';
import { Step, type StepAddress } from './step.js';

export interface TaskEvent {
  step: StepAddress;
  index: number;
}

type Work = (step: Step, address: TaskAddress, shuffle: Shuffle) => Promise<void>;

/** Faults that a retry cannot mend halt the superstep. Any other error is thrown, and the task is retried. */
async function attempt(cloud: Cloud, event: TaskEvent, loadProgram: LoadProgram, work: Work): Promise<void> {
  const step = new Step(cloud.bucket, event.step);
  const [description, halt] = await Promise.all([step.description(), step.halted()]);
  if (!description || halt) return;
  const { algorithm, shared, mappers, reducers, queueUrl } = description;
  const { superstep } = event.step;
  const stage = findStage(await loadProgram(algorithm), description.stage);
  try {
    const shuffle = { superstep, mappers, queueUrl, prefix: `${step.prefix}parcels/` };
    await work(step, { stage, superstep, index: event.index, reducers, shared }, shuffle);
  } catch (error) {
    if (isInputError(error)) await step.halt({ kind: 'input', message: error.message });
    else if (error instanceof MissingMessages) await step.halt({ kind: 'lost', message: error.message });
    else throw error;
  }
}

/** A mapper always runs, even if it has committed before: a replay needs its messages sent again. */
export function mapTask(cloud: Cloud, event: TaskEvent, loadProgram: LoadProgram): Promise<void> {
  return attempt(cloud, event, loadProgram, async (step, address, shuffle) => {
    const values = valuesOf(cloud, event.step.jobId);
    const { summary, outbox } = await runMap(address, await step.task(event.index), values);
    await sendOutbox(cloud, shuffle, event.index, outbox);
    await step.commit('map', event.index, { summary, usage: cloud.meter.read() });
  });
}

export function reduceTask(cloud: Cloud, event: TaskEvent, loadProgram: LoadProgram): Promise<void> {
  return attempt(cloud, event, loadProgram, async (step, address, shuffle) => {
    const isCommitted = async (): Promise<boolean> =>
      (await step.result('reduce', event.index)) !== undefined;
    const isMoot = async (): Promise<boolean> => (await isCommitted()) || !(await step.description());
    const inbox = new Inbox(cloud, shuffle, event.index);
    if ((await isCommitted()) || !(await inbox.collect(isMoot))) return;
    const summary = await runReduce(address, inbox.messages(), valuesOf(cloud, event.step.jobId));
    await step.commit('reduce', event.index, { summary, usage: cloud.meter.read() });
    await inbox.acknowledge();
  });
}
