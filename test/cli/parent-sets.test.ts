import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { belfry } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const DATA = 'examples/commutes.csv';

it('writes parent sets, from which the built command proves a network with HiGHS', async () => {
  const [sets, model] = [scratch.path('sets.jkl'), scratch.path('model.json')];
  expect((await belfry(['parent-sets', DATA, '-o', sets, '--json'])).json().complete).toBe(true);
  const learned = await belfry([
    'learn',
    'bayes-net',
    DATA,
    '--scores',
    sets,
    '--solver',
    'integer',
    '-o',
    model,
    '--json',
  ]);
  expect(learned.json()).toMatchObject({ optimal: true, warnings: [] });
});

it("shows a target's best sets, and writes JSON where the name asks for it", async () => {
  const { stdout } = await belfry([
    'parent-sets',
    DATA,
    '--target',
    'helmet',
    '-o',
    scratch.path('sets.json'),
  ]);
  expect(stdout).toMatch(/^parents +score +behind\ntransport +-\d/);
  const { variables } = JSON.parse(readFileSync(scratch.path('sets.json'), 'utf8'));
  expect(variables.map(({ name, parentSets }) => [name, parentSets[0].parents])).toEqual([
    ['helmet', ['transport']],
  ]);
});
