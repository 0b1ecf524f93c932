import { realpath } from 'node:fs/promises';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { collectBytes } from '../data/bytes.js';
import { checkWritable, isPipe, writeAtomically } from '../engine/local/disk.js';
import { InputError } from '../errors.js';
import { MODEL_FILE } from '../models/artifact.js';
import { formatModel, isArtifactName } from '../models/files.js';
import type { Model } from '../models/model.js';

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Fails before a job starts, if its result could not be written or would replace its data. */
export async function checkOutput(address: string, input: readonly string[] = []): Promise<void> {
  if (address === '-') return;
  const same = (path: string): Promise<string> => realpath(path).catch(() => path);
  if ((await Promise.all(input.map(same))).includes(await same(address)) && !(await isPipe(address))) {
    throw new InputError(
      `${address} is also an input, and would be lost. Choose another name for the output.`,
    );
  }
  if (!address.startsWith('s3://')) await checkWritable(address);
}

/** Writes to a path, an `s3://` address or `-` (standard output), gzipped where the name ends in `.gz`. */
export async function writeOutput(address: string, chunks: Chunks): Promise<void> {
  if (address === '-') return pipeline(chunks, process.stdout as Writable, { end: false });
  const bytes = address.endsWith('.gz') ? Readable.from(chunks).compose<Readable>(createGzip()) : chunks;
  if (!address.startsWith('s3://')) return writeAtomically(address, bytes);
  const [{ uploadChunks }, { explained }] = await Promise.all([
    import('./cloud/upload.js'),
    import('../engine/aws/aws-errors.js'),
  ]);
  return explained(() => uploadChunks(address, bytes));
}

/** Saves a model in the format that the name's extension asks for. */
export async function saveModel(model: Model, address: string): Promise<void> {
  await writeOutput(address, [Buffer.from(await formatModel(model, address))]);
}

/** A job's first output. Its bytes are kept if it is a model, or if it was written nowhere. */
export interface Delivery {
  name: string;
  bytes?: Buffer;
}

export async function deliver(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  address?: string,
): Promise<Delivery> {
  if (address !== undefined && name !== MODEL_FILE) {
    await writeOutput(address, chunks);
    return { name };
  }
  const bytes = await collectBytes(chunks);
  if (address === undefined) return { name, bytes };
  if (isArtifactName(address)) await writeOutput(address, [bytes]);
  else await saveModel(JSON.parse(bytes.toString()) as Model, address);
  return { name, bytes };
}
