import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { FileInfo, Files } from '../engine/contract.js';
import { codeOf, InputError, messageOf } from '../errors.js';
import { megabytes, MOST_EXPANSION, MOST_HELD_BYTES } from './limits.js';

/** Joins chunks, stopping once there are at least `limit` bytes. */
export async function collectBytes(chunks: AsyncIterable<Uint8Array>, limit = Infinity): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    if ((size += chunk.length) >= limit) break;
  }
  const [only] = parts;
  return parts.length === 1 ? Buffer.from(only.buffer, only.byteOffset, size) : Buffer.concat(parts);
}

export function checkExpansion(file: FileInfo, packed: number, unpacked: number): void {
  if (unpacked <= Math.max(MOST_HELD_BYTES, MOST_EXPANSION * packed)) return;
  throw new InputError(
    `${file.uri} unpacks to more than ${megabytes(MOST_HELD_BYTES)} and ${MOST_EXPANSION} times its size, ` +
      'which is the limit. If it is real data, unpack it first.',
  );
}

export async function isGzipped(files: Files, file: FileInfo): Promise<boolean> {
  const [first, second] = await collectBytes(files.read(file, 0, 2));
  return first === 0x1f && second === 0x8b;
}

/** A file's content, unpacked if it is gzipped, whatever its name. */
export async function* readContent(files: Files, file: FileInfo): AsyncGenerator<Uint8Array> {
  if (!(await isGzipped(files, file))) return yield* files.read(file);
  const packed = Readable.from(files.read(file), { highWaterMark: 1 });
  const unpacked = createGunzip({ chunkSize: 2 ** 18 });
  try {
    let size = 0;
    for await (const chunk of packed.on('error', (error) => unpacked.destroy(error)).pipe(unpacked)) {
      checkExpansion(file, unpacked.bytesWritten, (size += (chunk as Buffer).length));
      yield chunk;
    }
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new InputError(
      `${file.uri} is a damaged gzip file (${messageOf(error)}). Copy or compress it again.`,
    );
  } finally {
    packed.destroy();
  }
}

/** The one file at an address, for what cannot be a folder, such as a model. */
export async function findFile(files: Files, address: string): Promise<FileInfo> {
  const [file] = await files.list(address);
  if (file.path !== '') throw new InputError(`${address} is a folder. Name one file, such as ${file.uri}.`);
  return file;
}
