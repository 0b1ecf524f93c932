import type { AnyStage, Program } from './contract.js';
import { decode, encode, type Values } from './store.js';

/** Which task this is, and what it shares with the others of its superstep. */
export interface TaskAddress {
  stage: AnyStage;
  superstep: number;
  index: number;
  reducers: number;
  shared: unknown;
}

export interface MapResult {
  summary: unknown;
  /** For each reducer, the encoded messages in the order emitted. */
  outbox: Uint8Array[][];
}

export function findStage(program: Program, name: string): AnyStage {
  const stage = program.stages.find((candidate) => candidate.name === name);
  if (!stage) throw new Error(`${program.name} has no stage ${name}.`);
  return stage;
}

export async function runMap(address: TaskAddress, task: unknown, values: Values): Promise<MapResult> {
  const { stage, superstep, index, reducers, shared } = address;
  const outbox = Array.from({ length: reducers }, (): Uint8Array[] => []);
  const summary = await stage.map(task, shared, {
    ...values.context(`${superstep}/map/${index}`),
    index,
    reducers,
    emit(reducer, message) {
      if (!outbox[reducer]) throw new Error(`${stage.name} emitted to reducer ${reducer} of ${reducers}.`);
      outbox[reducer].push(encode(message));
    },
  });
  return { summary, outbox };
}

/** `inbox` holds the encoded messages in mapper order. */
export async function runReduce(
  address: TaskAddress,
  inbox: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  values: Values,
): Promise<unknown> {
  const { stage, superstep, index, shared } = address;
  async function* messages(): AsyncGenerator<unknown> {
    for await (const bytes of inbox) yield decode(bytes);
  }
  return stage.reduce?.(messages(), shared, { ...values.context(`${superstep}/reduce/${index}`), index });
}
