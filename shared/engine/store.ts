import { deserialize, serialize } from 'node:v8';
import type { Context, Files, Output, Ref } from './contract.js';

/** A job's scratch space. */
export interface Store {
  read(key: string): Promise<Uint8Array>;
  write(key: string, bytes: Uint8Array): Promise<void>;
}

/** The structured-clone format: it carries typed arrays without parsing, and infinities, which JSON cannot. */
export function encode(value: unknown): Uint8Array {
  return serialize(value);
}

export function decode<T>(bytes: Uint8Array): T {
  return deserialize(bytes) as T;
}

const CACHE_BYTES = 32 * 2 ** 20;

/** Values over a store of bytes. A key is written once, so a cached value cannot go stale. */
export class Values {
  /** In order of last use. */
  private readonly cache = new Map<string, { value: unknown; size: number }>();
  private cachedBytes = 0;

  constructor(
    readonly store: Store,
    private readonly files: Files,
  ) {}

  async get<T>(ref: Ref<T>): Promise<T> {
    let entry = this.cache.get(ref);
    if (!entry) {
      const bytes = await this.store.read(ref);
      entry = { value: decode(bytes), size: bytes.length };
    }
    this.forget(ref);
    for (const oldest of this.cache.keys()) {
      if (this.cachedBytes + entry.size <= CACHE_BYTES) break;
      this.forget(oldest);
    }
    this.cache.set(ref, entry);
    this.cachedBytes += entry.size;
    return entry.value as T;
  }

  /** A context whose puts are numbered below `prefix`. */
  context(prefix: string): Context {
    let puts = 0;
    return {
      files: this.files,
      get: (ref) => this.get(ref),
      put: async (value) => {
        const key = `${prefix}/${puts++}`;
        await this.store.write(key, encode(value));
        return key;
      },
    };
  }

  private forget(key: string): void {
    this.cachedBytes -= this.cache.get(key)?.size ?? 0;
    this.cache.delete(key);
  }
}

/** The bytes of an output, one part at a time. */
export async function* readOutput(output: Output, store: Store): AsyncGenerator<Uint8Array> {
  for (const part of output.parts) {
    yield typeof part === 'string' ? decode<Uint8Array>(await store.read(part)) : part;
  }
}
