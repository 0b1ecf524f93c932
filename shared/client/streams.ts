/** Streams: Hoeffding trees on the deployed stack that learn from each object dropped in their folder. */
import type * as z from 'zod';
import type { streamOptions } from '../algorithms/hoeffding-tree/options.js';
import type { Model } from '../models/model.js';

/** The options of `learn hoeffding-tree`. `from` is a tree to go on from. */
export type StreamOptions = z.input<typeof streamOptions> & { from?: string | Model };

export interface StreamControl {
  /** The stack's name. The default is `Belfry`. */
  stack?: string;
}

export interface StreamStatus {
  name: string;
  /** `waiting` means that objects have landed but nothing runs. If that lasts, `syncStream` wakes it. */
  state: 'idle' | 'learning' | 'waiting';
  target: string;
  /** The `s3://` folder to drop objects in, and the model once there is one. */
  incoming: string;
  model?: string;
  /** The job that is running. */
  jobId?: string;
  updatedAt: string;
  /** How many objects were learned, and how many set aside. */
  learned: number;
  rejected: number;
  rows: number;
  prequentialAccuracy?: number;
  majorityAccuracy?: number;
  lastLabelAccuracy?: number;
  leaves?: number;
  depth?: number;
  /** Up to 20 of the objects that were set aside. */
  rejections: { object: string; reason: string }[];
}

// Local users never load the AWS SDK.
const load = (): Promise<typeof import('./streams/manage.js')> => import('./streams/manage.js');

/** Creates a stream. Objects that already lie in its folder are learned too. */
export async function createStream(
  name: string,
  options: StreamOptions,
  { stack }: StreamControl = {},
): Promise<StreamStatus> {
  return (await load()).create(name, options, stack);
}

export async function streamStatus(name: string, { stack }: StreamControl = {}): Promise<StreamStatus> {
  return (await load()).show(name, stack);
}

export async function listStreams({ stack }: StreamControl = {}): Promise<StreamStatus[]> {
  return (await load()).list(stack);
}

/** Queues the objects that a stream has not dealt with, and wakes it. `retry` adds those that it set aside. */
export async function syncStream(
  name: string,
  { retry = false, stack }: StreamControl & { retry?: boolean } = {},
): Promise<{ name: string; queued: number }> {
  return (await load()).sync(name, retry, stack);
}

/** Ends a stream. Its incoming objects stay, and its model moves to the address that is returned. */
export async function deleteStream(
  name: string,
  { stack }: StreamControl = {},
): Promise<{ name: string; model?: string }> {
  return (await load()).remove(name, stack);
}
