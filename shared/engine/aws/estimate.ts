import { WAVE_TASKS, TASK_TRANSITIONS, TURN_TRANSITIONS } from './limits.js';
import { DEFAULTS } from './settings.js';
import { priceOf, sumUsage, type Usage } from './usage.js';

/** Assumed, not measured on AWS: a task's own latency, and a turn of the loop with its two maps. */
const [TASK_SECONDS, TURN_SECONDS] = [0.3, 2];
/** Assumed too: what one function moves to or from S3 in a second, and the size of a stored object. */
const [S3_BYTES_A_SECOND, OBJECT_BYTES] = [75e6, 4e6];

/** The size of one superstep. */
export interface Work {
  mappers: number;
  reducers: number;
  /** Summed over all tasks. */
  computeSeconds: number;
  bytesRead: number;
  bytesWritten: number;
  /** What one mapper sends one reducer. */
  messageBytes: number;
}

export interface Estimate {
  usage: Usage;
  dollars: number;
  seconds: number;
}

/** A superstep's requests, counted as the engine makes them, and its time and price under stated assumptions. */
export function estimateSuperstep(work: Work, concurrency = DEFAULTS.concurrency): Estimate {
  const { mappers, reducers, bytesRead, bytesWritten, messageBytes } = work;
  const [tasks, envelopes] = [mappers + reducers, mappers * reducers];
  const turns = Math.max(1, Math.ceil(mappers / WAVE_TASKS));
  const parcels = messageBytes > Math.min(190e3, 2 ** 27 / mappers) ? envelopes : 0;
  const mapSeconds =
    work.computeSeconds +
    (bytesRead + bytesWritten + envelopes * messageBytes) / S3_BYTES_A_SECOND +
    mappers * TASK_SECONDS;
  const reducerSeconds =
    reducers && TASK_SECONDS + (mappers * messageBytes) / S3_BYTES_A_SECOND + mappers / 1000;
  const planSeconds = turns * TURN_SECONDS + tasks / 500;
  const usage = sumUsage({
    invocations: tasks + turns,
    gbSeconds: ((mapSeconds + reducers * reducerSeconds + planSeconds) * DEFAULTS.memorySize) / 1024,
    s3Reads: Math.ceil(bytesRead / OBJECT_BYTES) + 5 * tasks + parcels + 4 * turns,
    s3Writes: Math.ceil(bytesWritten / OBJECT_BYTES + mappers / 32) + tasks + parcels + 4 * turns,
    sqsRequests:
      Math.ceil(envelopes * (parcels ? 1 : Math.ceil((messageBytes * 4) / 3 / 2 ** 16)) * 1.2) + reducers,
    transitions: TASK_TRANSITIONS * tasks + TURN_TRANSITIONS * turns,
  });
  const lanes = Math.max(1, Math.min(concurrency, mappers, WAVE_TASKS));
  const seconds = mapSeconds / lanes + Math.ceil(reducers / concurrency) * reducerSeconds + planSeconds;
  return { usage, dollars: priceOf(usage), seconds };
}
