import type { Program } from '../contract.js';
import type { Values } from '../store.js';
import { findStage, runMap, runReduce } from '../task.js';

/** One task, in a form that can be posted to a thread. */
export type Order = {
  stage: string;
  superstep: number;
  index: number;
  reducers: number;
  /** The key of the superstep's shared value. */
  shared: string;
} & ({ task: unknown } | { inbox: string[] });

export interface Receipt {
  summary: unknown;
  /** For each reducer, the keys of the messages sent to it. */
  sent: string[][];
}

/** Runs a task, on whichever thread. Messages go through the store, so a large shuffle spills like the rest. */
export async function runOrder(order: Order, program: Program, values: Values): Promise<Receipt> {
  const { store } = values;
  const address = {
    ...order,
    stage: findStage(program, order.stage),
    shared: await values.get(order.shared),
  };
  if ('inbox' in order) {
    const inbox = async function* (): AsyncGenerator<Uint8Array> {
      for (const key of order.inbox) yield await store.read(key);
    };
    return { summary: await runReduce(address, inbox(), values), sent: [] };
  }
  const { summary, outbox } = await runMap(address, order.task, values);
  const sent = outbox.map((messages, reducer) =>
    messages.map((_, sequence) => `${order.superstep}/shuffle/${order.index}/${reducer}/${sequence}`),
  );
  for (const [reducer, keys] of sent.entries()) {
    for (const [sequence, key] of keys.entries()) await store.write(key, outbox[reducer][sequence]);
  }
  return { summary, sent };
}
