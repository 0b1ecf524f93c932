import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder for one test file, removed after it. Call this at the top level. */
export function scratchFolder() {
  const root = mkdtempSync(join(tmpdir(), 'belfry-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const path = (name = '') => join(root, name);
  return {
    path,
    write(name, content) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
      return path(name);
    },
  };
}
