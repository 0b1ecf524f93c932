// Why Belfry has a tokenizer of its own: the same files through it and through csv-parse, on one thread.
import assert from 'node:assert/strict';
import { createReadStream, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse';
import { cachePath, loadBelfry, timeWarm } from '../support/measure.js';
import type { Race, Results } from '../support/results.js';

const COLUMNS = 50;
const ROWS = Number(process.env.BELFRY_BENCH_ROWS ?? 50_000);
const WORDS = ['low', 'medium', 'high', 'not-in-the-family', 'n', '10-19'];

const CELLS: Record<string, (draw: number) => string> = {
  digits: (draw) => String(Math.floor(3 * draw)),
  words: (draw) => WORDS[Math.floor(WORDS.length * draw)],
  'quoted words': (draw) => `"${WORDS[Math.floor(WORDS.length * draw)]}"`,
  decimals: (draw) => (1000 * draw).toFixed(4),
};

function writeTable(kind: string): string {
  const path = cachePath(`reading-${kind.replace(' ', '-')}-${ROWS}x${COLUMNS}.csv`);
  if (existsSync(path)) return path;
  let state = 1;
  const draw = (): number => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const line = (cell: (column: number) => string): string =>
    `${Array.from({ length: COLUMNS }, (_, at) => cell(at)).join()}\n`;
  const rows = Array.from({ length: ROWS }, () => line(() => CELLS[kind](draw())));
  writeFileSync(path, line((column) => `v${column}`) + rows.join(''));
  return path;
}

/** csv-parse only splits, where Belfry also encodes, profiles, bins and stores. */
async function split(path: string): Promise<{ rows: number; firstColumn: Set<string> }> {
  const result = { rows: 0, firstColumn: new Set<string>() };
  for await (const [cell] of createReadStream(path).pipe(parse({ from: 2 })) as AsyncIterable<string[]>) {
    result.rows++;
    result.firstColumn.add(cell);
  }
  return result;
}

export default async function reading(): Promise<Results> {
  const { inspect } = await loadBelfry();
  const { version } = JSON.parse(readFileSync('node_modules/csv-parse/package.json', 'utf8')) as {
    version: string;
  };
  const races: Race[] = [];
  for (const kind of Object.keys(CELLS)) {
    const path = writeTable(kind);
    const ours = await timeWarm(() => inspect(path, { workers: 1 }), 3);
    const theirs = await timeWarm(() => split(path), 3);
    const [{ use, states }] = ours.value.columns;
    assert.equal(ours.value.rows, theirs.value.rows);
    if (use !== 'binned') assert.deepEqual(new Set(states), theirs.value.firstColumn);
    races.push({
      work: `Reading CSV of ${kind}, ${ROWS.toLocaleString('en')} × ${COLUMNS}, one thread`,
      peer: `csv-parse ${version}`,
      belfry: { warmSeconds: ours.seconds },
      other: { warmSeconds: theirs.seconds },
      agreement: use === 'binned' ? 'equal row counts' : "equal row counts and first column's values",
    });
  }
  return { races };
}
