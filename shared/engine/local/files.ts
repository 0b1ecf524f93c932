import type { FileInfo, Files } from '../contract.js';
import { decode, encode, type Store } from '../store.js';
import { diskFiles } from './disk.js';

const PIECE_BYTES = 4 * 2 ** 20;

/** Input that is no file, such as a pipe or a table in memory, by the address that stands for it. */
export type Attachments = ReadonlyMap<string, AsyncIterable<Uint8Array> | Iterable<Uint8Array>>;

const keyOf = (address: string, piece: number | 'size'): string =>
  `input/${Buffer.from(address).toString('base64url')}/${piece}`;

/** Copies attachments to the store, where any task can read any range of them, and read it again. */
export async function storeAttachments(attachments: Attachments, store: Store): Promise<void> {
  for (const [address, chunks] of attachments) {
    let piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
    let size = 0;
    for await (let chunk of chunks) {
      while (chunk.length > 0) {
        const taken = Math.min(chunk.length, PIECE_BYTES - (size % PIECE_BYTES));
        piece.set(chunk.subarray(0, taken), size % PIECE_BYTES);
        chunk = chunk.subarray(taken);
        size += taken;
        if (size % PIECE_BYTES > 0) continue;
        await store.write(keyOf(address, size / PIECE_BYTES - 1), piece);
        piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
      }
    }
    const last = new Uint8Array(piece.subarray(0, size % PIECE_BYTES));
    await store.write(keyOf(address, Math.floor(size / PIECE_BYTES)), last);
    await store.write(keyOf(address, 'size'), encode(size));
  }
}

function attachedFiles(store: Store): Files {
  return {
    async list(uri) {
      return [{ uri, path: '', size: decode<number>(await store.read(keyOf(uri, 'size'))), version: '' }];
    },
    async *read(file, start = 0, end = file.size) {
      for (let at = start, stop = Math.min(end, file.size); at < stop;) {
        const piece = await store.read(keyOf(file.uri, Math.floor(at / PIECE_BYTES)));
        const chunk = piece.subarray(at % PIECE_BYTES, (at % PIECE_BYTES) + stop - at);
        at += chunk.length;
        yield chunk;
      }
    },
  };
}

/** What a job adds to the files that anyone can read. */
export interface JobFiles {
  attached: readonly string[];
  store: Store;
  /** The folder that relative paths start from, which after a resume may not be the current one. */
  directory: string;
}

/** Files on disk, in S3 or attached to a job. The AWS SDK loads at the first `s3://`. */
export function localFiles(job?: JobFiles): Files {
  async function filesFor(address: string): Promise<Files> {
    if (job?.attached.includes(address)) return attachedFiles(job.store);
    return address.startsWith('s3://')
      ? (await import('../aws/s3-files.js')).s3Files()
      : diskFiles(job?.directory);
  }
  return {
    list: async (address) => (await filesFor(address)).list(address),
    async *read(file: FileInfo, start, end) {
      yield* (await filesFor(file.uri)).read(file, start, end);
    },
  };
}
