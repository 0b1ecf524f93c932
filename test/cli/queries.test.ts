import { expect, it } from 'vitest';
import { belfry } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const { path } = scratchFolder();
const MODEL = 'examples/commutes.model.json';

it('pipes a sample into a score, whose JSON has the contract’s fields', async () => {
  const { stdout } = await belfry(['sample', MODEL, '--rows', 20, '--given', 'late=yes', '-o', '-']);
  expect(
    (await belfry(['score', MODEL, '-', '--against', MODEL, '--json'], { input: stdout })).json(),
  ).toMatchObject({
    rows: 20,
    meanLogLikelihood: expect.any(Number),
    klDivergence: 0,
    standardError: 0,
  });
});

it('shows the oddest row and why', async () => {
  const input = 'transport,helmet,weather\nbike,yes,sun\ncar,yes,sun\n';
  const { stdout } = await belfry(['score', MODEL, '-', '--top', 1], { input });
  expect(stdout).toMatch(
    / 2 +-\d+\.\d\d +transport: car +bike +[\d,]+ to 1\n +helmet: yes +no +[\d,]+ to 1\n$/,
  );
});

it('refuses an output format that it cannot write', async () => {
  const { code, stderr } = await belfry([
    'impute',
    MODEL,
    'examples/commutes-gaps.csv',
    '-o',
    path('a.parquet'),
  ]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('.csv, .tsv or .jsonl')]);
});
