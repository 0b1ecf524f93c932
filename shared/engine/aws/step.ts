import pMap from 'p-map';
import { decode, encode } from '../store.js';
import type { Bucket } from './bucket.js';
import { PARALLEL_REQUESTS } from './clients.js';
import { readScratch } from './cloud.js';
import { JobKeys } from './layout.js';
import type { Usage } from './usage.js';

/** Tasks are stored in pages, so that the plan writes few objects and a task reads few descriptions. */
const PAGE_TASKS = 32;

export type Side = 'map' | 'reduce';

/** One attempt at one superstep. */
export interface StepAddress {
  jobId: string;
  run: number;
  superstep: number;
  attempt: number;
}

export interface StepDescription {
  algorithm: string;
  stage: string;
  shared: unknown;
  mappers: number;
  reducers: number;
  queueUrl: string;
}

export interface TaskResult {
  summary: unknown;
  usage: Usage;
}

/** Why an attempt at a superstep cannot finish. `lost` messages are mended by a replay. */
export interface Halt {
  kind: 'input' | 'internal' | 'lost';
  message: string;
}

/** The objects through which the plan and the tasks of a superstep talk. */
export class Step {
  readonly prefix: string;

  constructor(
    private readonly bucket: Bucket,
    private readonly address: StepAddress,
  ) {
    this.prefix = new JobKeys(address.jobId).step(address.run, address.superstep);
  }

  async describe(description: StepDescription, tasks: readonly unknown[]): Promise<void> {
    const objects: [string, unknown][] = [['description', description]];
    for (let page = 0; page * PAGE_TASKS < tasks.length; page++) {
      objects.push([`tasks/${page}`, tasks.slice(page * PAGE_TASKS, (page + 1) * PAGE_TASKS)]);
    }
    await pMap(objects, ([name, value]) => this.bucket.put(this.prefix + name, encode(value)), {
      concurrency: PARALLEL_REQUESTS,
    });
  }

  /** Undefined once the superstep is over. */
  description(): Promise<StepDescription | undefined> {
    return this.read('description');
  }

  async task(index: number): Promise<unknown> {
    const page = await readScratch(this.bucket, `${this.prefix}tasks/${Math.floor(index / PAGE_TASKS)}`);
    return decode<unknown[]>(page)[index % PAGE_TASKS];
  }

  /** The first attempt to commit wins. */
  async commit(side: Side, index: number, result: TaskResult): Promise<void> {
    await this.bucket.putIf(`${this.prefix}done/${side}-${index}`, encode(result));
  }

  result(side: Side, index: number): Promise<TaskResult | undefined> {
    return this.read(`done/${side}-${index}`);
  }

  results(side: Side, from: number, to: number): Promise<(TaskResult | undefined)[]> {
    const indices = Array.from({ length: to - from }, (_, offset) => from + offset);
    return pMap(indices, (index) => this.result(side, index), { concurrency: PARALLEL_REQUESTS });
  }

  async countDone(): Promise<number> {
    return (await this.bucket.list(`${this.prefix}done/`)).length;
  }

  /** Records the first reason only. Tasks that start later see it and do nothing. */
  async halt(halt: Halt): Promise<void> {
    await this.bucket.putIf(`${this.prefix}halt-${this.address.attempt}`, encode(halt));
  }

  halted(): Promise<Halt | undefined> {
    return this.read(`halt-${this.address.attempt}`);
  }

  private async read<T>(name: string): Promise<T | undefined> {
    const found = await this.bucket.get(this.prefix + name);
    return found && decode<T>(found.bytes);
  }
}
