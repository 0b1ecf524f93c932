import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { belfry } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { AWKWARD_TEXTS, lateness, lawn, mixture, modelNamed } from '../support/shown-models.js';

const folder = scratchFolder();
for (const [name, model] of Object.entries({ lawn, mixture, lateness, awkward: modelNamed(AWKWARD_TEXTS) }))
  folder.write(`${name}.json`, JSON.stringify(model));
const show = (line) => belfry(['show', ...line.split(' ')], { cwd: folder.path() });

test.each([
  ['lawn.html', /^<!doctype html>[^]*<h1>lawn.json<\/h1>/],
  ['lawn.svg', /^<svg /],
  ['lawn.dot', /^digraph /],
])('writes %s, and says so on standard error', async (name, content) => {
  expect(await show(`lawn.json -o ${name}`)).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining(name),
  });
  expect(readFileSync(folder.path(name), 'utf8')).toMatch(content);
});

test('--json has a Markov blanket under every name', async () => {
  const { markovBlankets } = (await show('awkward.json --json')).json();
  expect(Object.keys(markovBlankets)).toEqual(AWKWARD_TEXTS);
});

test.each([
  ['lawn.json -o kept.png', /kept\.png names no format.*\.html.*\.svg.*\.dot/],
  ['lawn.json --variable rian -o kept.svg', /Unknown variable "rian".*Did you mean "rain"/],
  ['lawn.json --component 1 -o kept.dot', /--component picks a tree of a mixture/],
  ['mixture.json --component 3 -o kept.html', /from 1 to 2/],
  ['lateness.json --variable late -o kept.gv', /a decision tree lacks/],
])('show %s exits 2 and leaves the file alone', async (line, message) => {
  const path = folder.write(line.split(' ').at(-1), 'precious');
  expect(await show(line)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  expect(readFileSync(path, 'utf8')).toBe('precious');
});
