import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { parseOptions } from '../../options.js';
import type { Program, Summaries } from '../contract.js';
import { runPlan, type CommonSummary, type Pending } from '../plan.js';
import { newJobId, type JobRequest } from '../request.js';
import type { Observer } from '../status.js';
import { encode, readOutput, Values } from '../store.js';
import { localFiles, storeAttachments, type Attachments } from './files.js';
import type { LocalRecord } from './job-folder.js';
import { Keeper } from './keeper.js';
import { runOrder } from './order.js';
import { Scheduler } from './scheduler.js';

export interface LocalRun extends Observer {
  program: Program;
  request: JobRequest;
  attachments?: Attachments;
  /** Where the result is bound for. Kept in the job's record, for a resume. */
  output?: string;
  /** The record of the stopped job to go on with. */
  resumed?: LocalRecord;
  /** Receives the job's first output while its parts can still be read. */
  deliver(name: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
}

function recordOf({ request, attachments, output, resumed }: LocalRun): LocalRecord {
  const now = new Date().toISOString();
  return {
    formatVersion: 1,
    jobId: newJobId(request.algorithm),
    algorithm: request.algorithm,
    engine: 'local',
    startedAt: now,
    updatedAt: now,
    warnings: [],
    request,
    attached: [...(attachments?.keys() ?? [])],
    directory: process.cwd(),
    ...resumed,
    output: output === undefined || output === '-' || output.startsWith('s3://') ? output : resolve(output),
    state: 'running',
    error: undefined,
    pid: process.pid,
  };
}

async function runSuperstep(
  pending: Pending,
  scheduler: Scheduler,
  keeper: Keeper,
): Promise<Summaries<unknown, unknown>> {
  const { tasks, reducers, label, heavy = false } = pending;
  const { superstep } = pending.checkpoint;
  const common = { stage: pending.stage.name, superstep, reducers, shared: `${superstep}/shared` };
  let done = 0;
  const report = (): void =>
    keeper.report({ superstep, label, done: done++, total: tasks.length + reducers });
  report();
  keeper.store.remove(pending.garbage);
  keeper.reach(pending.checkpoint);
  await keeper.store.write(common.shared, encode(pending.shared));

  const mapOrders = tasks.map((task, index) => ({ ...common, index, task }));
  const mapped = await scheduler.run(mapOrders, heavy, report);
  const reduceOrders = Array.from({ length: reducers }, (_, index) => ({
    ...common,
    index,
    inbox: mapped.flatMap(({ sent }) => sent[index]),
  }));
  const reduced = await scheduler.run(reduceOrders, heavy, report);
  keeper.store.remove([common.shared, ...reduceOrders.flatMap(({ inbox }) => inbox)]);
  return { mapped: mapped.map(({ summary }) => summary), reduced: reduced.map(({ summary }) => summary) };
}

/** The local engine: runs a job to its end on this machine. */
export async function runLocally(run: LocalRun): Promise<CommonSummary> {
  const { program, request } = run;
  const options = parseOptions(program.options, request.options);
  const record = recordOf(run);
  const keeper = new Keeper(record, run);
  const { store, signal } = keeper;
  const values = new Values(store, localFiles({ ...record, store }));
  const scheduler = new Scheduler({
    workers: (options.workers as number | undefined) ?? availableParallelism(),
    signal,
    runHere: (order) => runOrder(order, program, values),
    async loadThreads() {
      const { Thread } = await import('./thread-pool.js');
      return () =>
        new Thread(
          { algorithm: program.name, attached: record.attached, directory: record.directory },
          store,
        );
    },
  });
  try {
    signal.throwIfAborted();
    if (run.attachments) await storeAttachments(run.attachments, store);
    const { summary, outputs } = await runPlan({
      program,
      input: request.input,
      options,
      values,
      checkpoint: run.resumed && keeper.reopen(),
      execute: (pending) => runSuperstep(pending, scheduler, keeper),
      onWarning: run.onWarning,
    });
    signal.throwIfAborted();
    if (outputs.length > 0) await run.deliver(outputs[0].name, readOutput(outputs[0], store));
    keeper.succeed();
    return summary;
  } catch (error) {
    keeper.fail(error);
    throw error;
  } finally {
    scheduler.close();
  }
}
