#!/usr/bin/env node
/** Picks one of the two builds of main.ts that lie beside this file in dist/. See scripts/bundle-command.ts. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { isEverydayQuery } from './everyday.js';

const beside = (name: string): URL => new URL(name, import.meta.url);
const load = (name: string): Promise<unknown> => import(beside(name).href);

/** V8 ignores a cache that another version of it wrote, and compiles the source instead. */
function runQueryBundle(): void {
  const [source, cache] = [beside('query.cjs'), beside('query.cache')];
  const script = new Script(readFileSync(source, 'utf8'), {
    filename: fileURLToPath(source),
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  if (process.env.BELFRY_SAVE_CODE_CACHE)
    process.on('exit', () => writeFileSync(cache, script.createCachedData()));
  const main = script.runInThisContext() as (require: unknown, url: string, loadChunk: typeof load) => void;
  main(createRequire(source), source.href, load);
}

if (isEverydayQuery(process.argv.slice(2))) runQueryBundle();
else void load('cli.js');
