import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path inside the package, whether this code runs from its source or from dist/. */
export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json'))) {
    if (folder === dirname(folder)) throw new Error("Belfry's package.json was not found above its code.");
    folder = dirname(folder);
  }
  return join(folder, ...parts);
}

export interface Manifest {
  version: string;
  devDependencies: Record<string, string>;
}

export function readManifest(): Manifest {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as Manifest;
}

/** A digest of the sources that dist/ was built from. */
export function buildId(): string {
  return readFileSync(packagePath('dist', 'build-id'), 'utf8').slice(0, 16);
}
