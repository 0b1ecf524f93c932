// released-api.txt lists what users' programs may rely on. Lines are added to it, and never removed.
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, it } from 'vitest';
import { commandGroups } from '../../cli/commands.js';
import { loadProgram } from '../../shared/algorithms/registry.js';
import * as library from '../../shared/index.js';
import { sampleJobs } from '../support/sample-jobs.js';

const read = (path) => readFileSync(path, 'utf8');

/** From the text, so that types count too. */
function exportsOf(entry, path) {
  const lists = [...read(path).matchAll(/export (?:type )?\{([^}]*)\}/g)];
  return lists
    .flatMap(([, list]) => list.match(/\w+(?=\s*(,|$))/g))
    .map((name) => `${entry} exports ${name}`);
}

function flagsOf(command, words) {
  return [
    words,
    ...command.registeredArguments.map((argument, at) => `${words} argument ${at} ${argument.name()}`),
    ...command.options.flatMap(({ short, long }) =>
      [short, long].filter(Boolean).map((flag) => `${words} ${flag}`),
    ),
    ...command.commands.flatMap((inner) => flagsOf(inner, `${words} ${inner.name()}`)),
  ];
}

async function currentApi() {
  const lines = [...exportsOf('belfry', 'shared/index.ts'), ...exportsOf('belfry/cdk', 'infra/index.ts')];
  for (const [, name] of read('infra/belfry.ts').matchAll(/^ {2}readonly (\w+)/gm))
    lines.push(`construct has ${name}`);
  for (const [name, { load }] of Object.values(commandGroups).flatMap(Object.entries)) {
    const command = new Command(name);
    await (await load()).configure(command, [name, '--help']);
    lines.push(...flagsOf(command, `command ${name}`));
  }
  for (const name of library.programNames) {
    lines.push(
      ...Object.keys((await loadProgram(name)).options.shape).map((option) => `job ${name} takes ${option}`),
    );
  }
  for (const { request } of sampleJobs()) {
    const { summary } = await library.runJob(request.algorithm, request.input, request.options);
    lines.push(
      ...Object.keys(JSON.parse(JSON.stringify(summary))).map(
        (field) => `job ${request.algorithm} gives ${field}`,
      ),
    );
  }
  return new Set(lines);
}

it('keeps all that was released, and lists all that is new', async () => {
  const released = new Set(read('test/compatibility/released-api.txt').split('\n').filter(Boolean));
  const current = await currentApi();
  expect(
    [...released].filter((line) => !current.has(line)),
    'released, so it must keep working',
  ).toEqual([]);
  expect(
    [...current]
      .filter((line) => !released.has(line))
      .sort()
      .join('\n'),
    'add these to released-api.txt',
  ).toBe('');
});
