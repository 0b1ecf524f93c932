import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Store } from '../store.js';

const MEMORY_BYTES = 48 * 2 ** 20;

/**
 * Keeps values in memory up to a budget, and the oldest on disk beyond it. Disk access is synchronous:
 * the page cache makes it quick, and a value is then never half-way between the two.
 */
export class SpillingStore implements Store {
  private readonly memory = new Map<string, Uint8Array>();
  private readonly onDisk = new Set<string>();
  private memoryBytes = 0;
  /** Keys that the last checkpoint may name. Their files outlive a removal until the next checkpoint. */
  private saved = new Set<string>();
  private removed: string[] = [];

  /** `folder` is called, and creates the folder, only when the disk is first needed. */
  constructor(
    private readonly folder: () => string,
    private readonly budget = MEMORY_BYTES,
  ) {}

  /** A value's bytes, or the file that holds them. */
  locate(key: string): Uint8Array | string {
    return this.memory.get(key) ?? this.pathOf(key);
  }

  async read(key: string): Promise<Uint8Array> {
    return fetchLocated(this.locate(key));
  }

  async write(key: string, bytes: Uint8Array): Promise<void> {
    this.evict(key);
    this.onDisk.delete(key);
    this.memory.set(key, bytes);
    this.memoryBytes += bytes.length;
    for (const oldest of this.memory.keys()) {
      if (this.memoryBytes <= this.budget) break;
      this.persist(oldest);
      this.evict(oldest);
    }
  }

  remove(keys: readonly string[]): void {
    for (const key of keys) {
      const isFile = this.onDisk.delete(key);
      // A key that is in neither place was written before a resume.
      if (this.saved.has(key) || (!isFile && !this.memory.has(key))) this.removed.push(key);
      else if (isFile) rmSync(this.pathOf(key), { force: true });
      this.evict(key);
    }
  }

  /** Puts everything on disk, lets `commit` record the checkpoint, then drops what the last one needed. */
  checkpoint(commit: () => void): void {
    for (const key of this.memory.keys()) this.persist(key);
    commit();
    this.saved = new Set(this.onDisk);
    for (const key of this.removed) rmSync(this.pathOf(key), { force: true });
    this.removed = [];
  }

  private persist(key: string): void {
    const bytes = this.memory.get(key);
    if (bytes && !this.onDisk.has(key)) writeFileSync(this.pathOf(key), bytes);
    this.onDisk.add(key);
  }

  private evict(key: string): void {
    this.memoryBytes -= this.memory.get(key)?.length ?? 0;
    this.memory.delete(key);
  }

  private pathOf(key: string): string {
    return join(this.folder(), key.replaceAll('/', '.'));
  }
}

export function fetchLocated(located: Uint8Array | string): Uint8Array {
  return typeof located === 'string' ? readFileSync(located) : located;
}
