import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf } from '../../errors.js';
import { buildId } from '../package-root.js';
import type { Checkpoint } from '../plan.js';
import { checkJobId, JOB_ID, type JobRequest } from '../request.js';
import type { JobStatus } from '../status.js';
import { decode, encode } from '../store.js';

const KEPT_MILLISECONDS = 7 * 24 * 3600 * 1000;

/** A local job's status, with all that is needed to start it again. */
export interface LocalRecord extends JobStatus {
  request: JobRequest;
  /** The addresses whose content is in the job's store. */
  attached: string[];
  /** The folder that relative paths start from. */
  directory: string;
  output?: string;
  pid: number;
}

/** Where Belfry keeps what it can make again: unfinished jobs and the deployment tools. */
export function belfryHome(): string {
  const { BELFRY_HOME, XDG_CACHE_HOME } = process.env;
  return resolve(BELFRY_HOME || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'belfry'));
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** The files of one unfinished local job. A job that is short and small never makes them. */
export class JobFolder {
  readonly path: string;

  constructor(jobId: string) {
    this.path = join(belfryHome(), 'jobs', checkJobId(jobId));
  }

  static all(): JobFolder[] {
    const root = join(belfryHome(), 'jobs');
    const names = existsSync(root) ? readdirSync(root) : [];
    return names.filter((name) => JOB_ID.test(name)).map((name) => new JobFolder(name));
  }

  /** Removes the jobs that stopped more than a week ago. */
  static sweep(): void {
    for (const folder of JobFolder.all()) {
      const record = folder.readRecord();
      if (!record || record.state === 'running') continue;
      if (Date.now() - Date.parse(record.updatedAt) > KEPT_MILLISECONDS) folder.remove();
    }
  }

  get storePath(): string {
    return join(this.path, 'store');
  }

  /** A job whose process has gone reads as failed, whatever it last wrote. */
  readRecord(): LocalRecord | undefined {
    const bytes = this.read('status.json');
    const record = bytes && (JSON.parse(bytes.toString()) as LocalRecord);
    if (record?.state !== 'running' || isAlive(record.pid)) return record;
    return { ...record, state: 'failed', error: { kind: 'internal', message: 'Its process was stopped.' } };
  }

  writeRecord(record: LocalRecord): void {
    this.write('status.json', JSON.stringify({ ...record, updatedAt: new Date().toISOString() }, null, 2));
  }

  /** A journal fits only the code that wrote it, so after an upgrade a job starts over from its request. */
  readCheckpoint(): Checkpoint | undefined {
    const bytes = this.read(`checkpoint-${buildId()}`);
    return bytes && decode(bytes);
  }

  writeCheckpoint(checkpoint: Checkpoint): void {
    this.write(`checkpoint-${buildId()}`, encode(checkpoint));
  }

  /** The job's process looks for this mark. No signal is sent, as a process id may have been reused. */
  get isCancelled(): boolean {
    return existsSync(join(this.path, 'cancel'));
  }

  setCancelled(isCancelled: boolean): void {
    if (isCancelled) this.write('cancel', '');
    else rmSync(join(this.path, 'cancel'), { force: true });
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true });
  }

  private read(name: string): Buffer | undefined {
    try {
      return readFileSync(join(this.path, name));
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  private write(name: string, content: string | Uint8Array): void {
    mkdirSync(this.storePath, { recursive: true, mode: 0o700 });
    writeFileSync(join(this.path, `${name}.new`), content);
    renameSync(join(this.path, `${name}.new`), join(this.path, name));
  }
}
