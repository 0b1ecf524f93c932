/** The work of the trigger function: one job for each job file that lands in requests/. */
import { decodeText } from '../../decode-text.js';
import { jobIdOf, type Dropped } from './admission.js';
import type { Bucket } from './bucket.js';
import { safeName, shortHash, type Executions } from './executions.js';
import { readStatus } from './job-record.js';

/** An execution's input may be 256 KiB, and the text is escaped once more inside it. */
const MOST_BYTES = 100 * 1024;

/** The keys that an event's key may stand for. Bucket notifications form-encode it, and EventBridge may not. */
export function candidateKeys(key: string): string[] {
  try {
    return [...new Set([key, decodeURIComponent(key.replaceAll('+', ' '))])];
  } catch {
    return [key];
  }
}

function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Starts the job in a file and returns its id: the file's own `jobId`, else its name. Where that is taken by
 * another drop, a suffix is added. The `sequencer` is the same in every copy of one event, and Step Functions
 * takes a name only once, so a repeated event starts nothing.
 */
export async function startDropped(
  bucket: Bucket,
  executions: Executions,
  event: { key: string; sequencer?: string },
): Promise<string | undefined> {
  for (const key of candidateKeys(event.key)) {
    const object = key.startsWith('requests/') && key.endsWith('.json') && (await bucket.head(key));
    if (!object) continue;
    const found = object.size <= MOST_BYTES ? await bucket.get(key) : undefined;
    const text = found ? decodeText(found.bytes) : undefined;
    const token = shortHash(key, object.etag, event.sequencer);
    const name = jobIdOf(key.slice('requests/'.length, -'.json'.length), parseLeniently(text ?? ''));
    const input = (jobId: string): Dropped => ({ jobId, dropped: bucket.uriOf(key), token, text });

    const isFree = !(await readStatus(bucket, name)) && (await executions.start(name, input(name)));
    if (isFree || (await executions.describe(name))?.input?.includes(token)) return name;
    const suffixed = safeName(`${name}-${token}`);
    await executions.start(suffixed, input(suffixed));
    return suffixed;
  }
  return undefined;
}
