import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

test('the demo prints what it found, and ends by pointing to a page', async () => {
  folder.write('examples/commutes.csv', readFileSync('examples/commutes.csv'));
  const args = [resolve('node_modules/tsx/dist/cli.mjs'), resolve('examples/demo.ts')];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder.path() });
  expect(stdout).toMatch(/─ umbrella +0\.373[^]*The model is in out\/commutes\.json/);
  expect(JSON.parse(readFileSync(folder.path('out/commutes.json'), 'utf8')).variables).toHaveLength(9);
  expect(readFileSync(new URL(stdout.trim().split(/\s/).at(-1)), 'utf8')).toContain(
    '<h1>Journeys to work</h1>',
  );
});
