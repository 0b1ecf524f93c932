import { expect, it } from 'vitest';
import { belfry } from '../support/cli.js';
import { csvOf } from '../support/tables.js';

const rows = Array.from({ length: 30 }, (_, at) => [
  `u${at}`,
  at < 2 ? 'NA' : `${at},5`,
  at % 2 ? 'yes' : '\x1b[31mno',
]);
const input = `Survey\n${csvOf([['who', 'weight', 'answer'], ...rows], ';')}`;

it('shows what was detected and what each column becomes', async () => {
  const { code, stdout, stderr } = await belfry(['inspect', '-', '--bins', 2], { input });
  expect(code).toBe(0);
  expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual([
    ['30 rows, 3 columns: semicolon-separated text, utf-8, decimal commas'],
    [''],
    ['column', 'holds', 'distinct', 'missing', 'becomes', 'states'],
    ['who', 'identifier', '30', '0', 'left out'],
    ['weight', 'numeric', '28', '2', '2 bins', '<16, >=16'],
    ['answer', 'text', '2', '0', '2 states', '\\u001b[31mno, yes'],
    [''],
  ]);
  expect(stderr).toMatch(/"Survey".*--skip-rows.*\n.*"who" is left out/);
});

it('says the same as JSON', async () => {
  expect(
    (await belfry(['inspect', '-', '--columns', 'WEIGHT', '--bins', 2, '--json'], { input })).json(),
  ).toMatchObject({
    format: 'delimited',
    delimiter: ';',
    decimal: ',',
    header: true,
    rows: 30,
    columns: [
      { name: 'weight', kind: 'numeric', use: 'binned', missing: 2, binEdges: [16], binValues: [8.5, 22.5] },
    ],
  });
});
