import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { belfry } from '../support/cli.js';
import { referencePath } from '../support/reference.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

/** A table's rows by a plainer route than Belfry's own. */
function rowsOf(file) {
  const text = gunzipSync(readFileSync(file)).toString();
  if (!file.includes('.arff')) return parse(text, { from: 2 });
  return parse(text.split(/^@data\s*$/im)[1], {
    quote: "'",
    comment: '%',
    skip_empty_lines: true,
    trim: true,
  });
}

describe.each(readdirSync(referencePath('tables')))('%s', (name) => {
  it('learns, scores and imputes with no flags', async () => {
    const [file, model, filled] = [
      referencePath('tables', name),
      scratch.path(`${name}.json`),
      scratch.path(`${name}.csv`),
    ];
    const rows = rowsOf(file);
    const learned = (await belfry(['learn', 'chow-liu', file, '-o', model, '--json'])).json();
    expect(learned).toMatchObject({ rows: rows.length, variables: rows[0].length });

    const { variables } = JSON.parse(readFileSync(model, 'utf8'));
    const uniform = -variables.reduce((sum, { states }) => sum + Math.log(states.length), 0);
    const scored = (await belfry(['score', model, file, '--json'])).json();
    expect(scored.rows).toBe(rows.length);
    expect(scored.meanLogLikelihood).toBeGreaterThan(0.9 * uniform);
    expect(scored.meanLogLikelihood).toBeLessThan(0);

    expect((await belfry(['impute', model, file, '-o', filled])).code).toBe(0);
    const imputed = parse(readFileSync(filled), { from: 2 });
    const isRight = (cell, row, column) =>
      cell === '?' ? variables[column].states.includes(imputed[row][column]) : imputed[row][column] === cell;
    expect(imputed.length).toBe(rows.length);
    expect(rows.filter((cells, row) => !cells.every((cell, column) => isRight(cell, row, column)))).toEqual(
      [],
    );
  });
});

it("keeps child-4000's None as a state", async () => {
  const { columns, warnings } = (
    await belfry(['inspect', referencePath('samples/child-4000.csv.gz'), '--json'])
  ).json();
  expect(columns.some(({ states }) => states.includes('None'))).toBe(true);
  expect([columns.filter(({ missing }) => missing > 0), warnings]).toEqual([[], []]);
});
