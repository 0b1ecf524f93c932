import { pMapIterable } from 'p-map';
import type { Output } from '../contract.js';
import { decode, type Store } from '../store.js';
import type { Bucket } from './bucket.js';
import { isNamed } from './clients.js';

/** S3 wants parts of at least 5 MiB, and at most 10,000 of them. */
const [PART_BYTES, MOST_PARTS] = [8 * 2 ** 20, 10_000];
/** About a minute of copying. A larger output takes several turns, so none outlasts the function. */
const TURN_BYTES = 2 ** 31;
const TURN_PIECES = 20_000;

/** Outputs still to be written, and how far the first has got. */
export interface Delivery {
  outputs: Output[];
  upload?: { id: string; etags: string[]; pieces: number };
}

/** Writes up to a turn's worth of outputs below a prefix, and returns what is left. Repeating it is harmless. */
export async function deliverSome(
  bucket: Bucket,
  store: Store,
  prefix: string,
  delivery: Delivery,
  turnBytes = TURN_BYTES,
): Promise<Delivery> {
  for (const [at, output] of delivery.outputs.entries()) {
    const key = prefix + output.name;
    try {
      const upload = await writeSome(
        bucket,
        store,
        key,
        output,
        at === 0 ? delivery.upload : undefined,
        turnBytes,
      );
      if (upload) return { outputs: delivery.outputs.slice(at), upload };
    } catch (error) {
      if (!isNamed(error, 'NoSuchUpload')) throw error;
      // An earlier attempt completed the upload.
      if (await bucket.head(key)) continue;
      // The upload expired while the job was stopped, and must begin again.
      if (at === 0 && delivery.upload) return { outputs: delivery.outputs };
      throw error;
    }
  }
  return { outputs: [] };
}

async function writeSome(
  bucket: Bucket,
  store: Store,
  key: string,
  { parts }: Output,
  begun: Delivery['upload'],
  turnBytes: number,
): Promise<Delivery['upload']> {
  const load = async (part: Output['parts'][number]): Promise<Uint8Array> =>
    typeof part === 'string' ? decode<Uint8Array>(await store.read(part)) : part;
  const first = begun?.pieces ?? 0;
  const etags = [...(begun?.etags ?? [])];
  let { id } = begun ?? {};
  let [pieces, written, heldBytes] = [first, 0, 0];
  let held: Uint8Array[] = [];
  const flush = async (): Promise<string> => {
    id ??= await bucket.beginUpload(key);
    etags.push(await bucket.uploadPart(key, id, etags.length + 1, Buffer.concat(held)));
    written += heldBytes;
    [held, heldBytes] = [[], 0];
    return id;
  };

  for await (const piece of pMapIterable(parts.slice(first), load, { concurrency: 8 })) {
    held.push(piece);
    heldBytes += piece.length;
    if (++pieces === parts.length || heldBytes < PART_BYTES || held.length < parts.length / MOST_PARTS)
      continue;
    const upload = { id: await flush(), etags, pieces };
    if (written >= turnBytes || pieces - first >= TURN_PIECES) return upload;
  }
  if (id === undefined) await bucket.put(key, Buffer.concat(held));
  else await bucket.completeUpload(key, await flush(), etags);
  return undefined;
}
