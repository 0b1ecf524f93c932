import { createWriteStream, type Stats } from 'node:fs';
import { mkdir, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, InputError } from '../../errors.js';
import { changedFile } from '../changed-file.js';
import type { FileInfo, Files } from '../contract.js';

const CHUNK_BYTES = 2 ** 20;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path',
  EEXIST: 'a part of the path is a file, not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check its owner and mode',
  EPERM: 'permission is denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Choose another place',
  ELOOP: 'its links form a loop. Check the path',
  ENAMETOOLONG: 'the name is too long. Check the path',
};

function explain(error: unknown, verb: string, path: string): unknown {
  const reason = REASONS[codeOf(error) ?? ''];
  return reason ? new InputError(`Cannot ${verb} ${path}: ${reason}.`) : error;
}

const versionOf = (stats: Stats): string => `${stats.size}-${stats.mtimeMs}`;

async function walk(directory: string, uri: string, path: string): Promise<FileInfo[]> {
  const stats = await stat(resolve(directory, uri));
  if (!stats.isDirectory()) return [{ uri, path, size: stats.size, version: versionOf(stats) }];
  const below: FileInfo[][] = [];
  for (const name of await readdir(resolve(directory, uri)))
    below.push(await walk(directory, join(uri, name), path ? `${path}/${name}` : name));
  return below.flat();
}

/** Files on disk. Relative paths start from `directory`, and keep their spelling in messages. */
export const diskFiles = (directory = '.'): Files => ({
  async list(address) {
    const files = await walk(directory, address, '').catch((error: NodeJS.ErrnoException) => {
      throw explain(
        error,
        'read',
        error.path === resolve(directory, address) ? address : (error.path ?? address),
      );
    });
    if (files.length === 0) throw new InputError(`The folder ${address} holds no files. Check the path.`);
    // By bytes, as S3 lists them, so that both engines see the rows in one order.
    return files.sort((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)));
  },

  async *read(file, start = 0, end = file.size) {
    const handle = await open(resolve(directory, file.uri)).catch((error: unknown) => {
      throw explain(error, 'read', file.uri);
    });
    try {
      for (let at = start, stop = Math.min(end, file.size); at < stop;) {
        const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, stop - at));
        const { bytesRead } = await handle.read(chunk, 0, chunk.length, at);
        if (bytesRead === 0 || versionOf(await handle.stat()) !== file.version) throw changedFile(file);
        at += bytesRead;
        yield chunk.subarray(0, bytesRead);
      }
    } finally {
      await handle.close();
    }
  },
});

/** Whether a path is a pipe or device, such as `/dev/stdin`, which can be read only once and not replaced. */
export async function isPipe(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Fails now for an output path that would fail after the work is done. */
export async function checkWritable(path: string): Promise<void> {
  if (await isPipe(path)) return;
  await withTemporary(path, async (temporary, target) => {
    if ((await stat(target).catch(() => undefined))?.isDirectory())
      throw explain({ code: 'EISDIR' }, 'write', path);
    await (await open(temporary, 'w')).close();
  });
}

/** Writes under a temporary name and renames, so that a failure leaves an existing file as it was. */
export async function writeAtomically(
  path: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  if (await isPipe(path)) return pipeline(chunks, createWriteStream(path));
  await withTemporary(path, async (temporary, target) => {
    const mode = (await stat(target).catch(() => undefined))?.mode;
    await pipeline(chunks, createWriteStream(temporary, { mode }));
    await rename(temporary, target);
  });
}

let temporaries = 0;

async function withTemporary(
  path: string,
  work: (temporary: string, target: string) => Promise<void>,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(
    dirname(target),
    `.${basename(target).slice(0, 100)}.${process.pid}-${temporaries++}`,
  );
  try {
    await mkdir(dirname(target), { recursive: true });
    await work(temporary, target);
  } catch (error) {
    throw explain(error, 'write', path);
  } finally {
    await rm(temporary, { force: true }).catch(() => undefined);
  }
}
