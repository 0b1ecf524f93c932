import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readContent } from '../../shared/data/bytes.js';
import { MOST_CELL_BYTES, MOST_COLUMNS, MOST_RECORD_BYTES, MOST_STATES } from '../../shared/data/limits.js';
import { memoryFiles, randomNumbers, readStates } from '../support/tables.js';

const refusal = (message) => ({ name: 'InputError', message: expect.stringMatching(message) });
const many = (line, count = 1500) => line.repeat(count);
const ARFF = '@relation r\n@attribute a {x,y}\n@attribute b real\n@data\n';

it.each([
  ['nothing', '', /^table is empty: line 1.*Give a table/],
  ['blank lines', '\ufeff\n \r\n', /is empty/],
  ['endless blank lines', many('\n', 300_000), /line 100002: no table has begun/],
  ['an empty JSON array', '[]', /is empty/],
  ['a header alone', 'a,b\n', /no rows.*--no-header/],
  [
    'a long row',
    `a,b\n${many('1,2\r\n')}3,4,5\n1,2\n`,
    /^table, line 1502: it has 3 cells, but the table has 2 columns: "3,4,5".*--delimiter/,
  ],
  ['a short row', `Title\n\na,b,c\n"x\ny",2,3\n\n${many('1,2,3\r')}4,5`, /line 1507: it has 2 cells/],
  ['rows that are all too long', 'a,b\n1,2,3\n4,5,6\n', /line 2: it has 3 cells/],
  ['rows that are mostly too short', 'a,b,c\n1,2,3\n1,2\n1,2\n1,2\n', /line 3: it has 2 cells/],
  ['rows that grow', 'a,b\nx,y\np,q,r\ns,t,u\nv,w,z\n', /line 3: it has 3 cells/],
  ['one cell in place of two', 'a,b\n1\n2\n3\n', /line 2: it has 1 cell,/],
  ['a ragged row among spaces', 'a b c\n1 2 3\n1 2\n3 4 5\n', /line 3: it has 2 cells/],
  [
    'a quote that never closes',
    `a,b\n${many('1,2\n')}3,"x\n${many('1,2\n')}`,
    /line 1502: a quote opens.*--quote none/,
  ],
  [
    'quotes that swallow rows',
    'a,b\n1,2\n"3,4\n5,6" x,7\n',
    /line 3: a quote opens here and closes inside a cell/,
  ],
  ['a gzip file cut short', gzipSync(many('1,2\n')).subarray(0, 30), /damaged gzip/],
  ['a bad JSON line', `${many('{"a":1}\n')}\n{"a":}\n`, /line 1502: this is not valid JSON/],
  ['a bad JSON element', '[\n{"a":1},\n{"a":\n2,,}]', /line 3: this is not valid JSON/],
  ['a JSON array cut short', '[{"a":1},\n{"a":2}', /line 2: a bracket or quote opens/],
  ['a JSON value that is no record', '[{"a":1},\n7]', /line 2: expected a JSON record/],
  ['a ragged ARFF row', `${ARFF}${many('x,1\n')}y\n`, /line 1505: it has 1 values, but 2/],
  ['a weighted ARFF row', `${ARFF}x,1,{3}\n`, /line 5: .*weight/],
  ['a relational ARFF attribute', '@relation r\n@attribute bag relational\n', /line 2: the type of "bag"/],
  ['ARFF without rows', '@relation r\n@attribute a real\n', /no @data/],
  [
    'ragged lines of variables',
    'a,1,2\n\nb,1\n',
    /line 3: it has 2 cells, but the first line has 3/,
    { transposed: true },
  ],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /Save it as .xlsx/],
  ['a web page', '<!DOCTYPE html><p>Not found', /web page/],
  [
    'binary noise',
    Buffer.from(Array.from({ length: 999 }, (_, at) => at * 7)),
    /no table that Belfry can read/,
  ],
  ['an unknown encoding', 'a\n1\n', /Unknown --encoding "klingon"/, { encoding: 'klingon' }],
  ['a long delimiter', 'a\n1\n', /--delimiter cannot be "::"/, { delimiter: '::' }],
  ['no usable column', 'a,b\n?,?\n', /No column of table can be used.*missing/],
])('refuses %s, with the same place on any partitioning', async (_, content, message, options) => {
  for (const partitions of [1, 5]) {
    await expect(readStates(content, { ...options, partitions })).rejects.toMatchObject(refusal(message));
  }
});

describe('refuses beyond its limit', () => {
  const long = 'x'.repeat(MOST_CELL_BYTES + 1);
  it.each([
    ['columns', () => many('1,', MOST_COLUMNS + 1) + '1', /more than 250000 columns/],
    [
      'states',
      () => `a\n${Array.from({ length: MOST_STATES + 1 }, (_, at) => `k${at}\n`).join('')}`,
      /limit is 4096 states/,
      { categorical: ['a'] },
    ],
    ['a cell', () => `a,b\n1,2\n3,${long}\n`, /line 3: a cell is longer than 1 MB/],
    ['a quoted cell', () => `a,b\n3,"${long}"\n`, /line 2: .*1 MB/],
    ['a JSON cell', () => `{"a":"${long}"}`, /cell longer than 1 MB.*"a"/],
    ['a record', () => `${ARFF}${' '.repeat(MOST_RECORD_BYTES + 1)}`, /line 5: .*longer than 32 MB/],
    ['nesting', () => many('{"a":', 100_000), /line 1: .*nested more than 64 deep/],
    [
      'nesting far down',
      () => `${many('{"a":1}\n')}{"a":${many('[', 9000)}${many(']', 9000)}}`,
      /line 1501: .*nested/,
    ],
  ])('of %s', async (_, make, message, options) => {
    await expect(readStates(make(), options)).rejects.toMatchObject(refusal(message));
  });

  it('of unpacked size', async () => {
    const member = gzipSync(Buffer.alloc(2 ** 23, '\n'));
    const files = memoryFiles({ bomb: Buffer.concat(new Array(200).fill(member)) });
    let size = 0;
    async function drain() {
      for await (const chunk of readContent(files, (await files.list('bomb'))[0])) size += chunk.length;
    }
    await expect(drain()).rejects.toMatchObject(refusal(/unpacks to more than 256 MB/));
    expect(size).toBeLessThanOrEqual(2 ** 28);
  });
});

const fixture = (name) => readFileSync(`test/data/fixtures/${name}`);
const TOKENS = [
  '"',
  ',',
  ';',
  '\t',
  ' ',
  '\n',
  '\r',
  '\\',
  '{',
  '}',
  '[',
  ']',
  "'",
  '%',
  '\0',
  '\xff',
  '1e999',
  '@data',
  '""',
  ':',
];

function mutate(bytes, random) {
  const draw = (bound) => Math.floor(random() * bound);
  for (let edits = 1 + draw(3); edits > 0; edits--) {
    const at = draw(bytes.length);
    const [removed, added] = [
      [1, Buffer.of(draw(256))],
      [1, Buffer.of(bytes[at] ^ (1 << draw(8)))],
      [draw(2), Buffer.from(TOKENS[draw(TOKENS.length)], 'latin1')],
      [draw(20), Buffer.alloc(0)],
      [0, bytes.subarray(draw(bytes.length)).subarray(0, 30)],
    ][draw(5)];
    bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  }
  return bytes;
}

/** BELFRY_FUZZ_RUNS asks for a longer search. */
const RUNS = Number(process.env.BELFRY_FUZZ_RUNS ?? 100);

it.each([
  ['csv', 'Title\n\nname,n,x\n"a\n""b""",1,2.5\nc,,NA\n"d,e",3,4\r\nc,1,2\n'],
  ['semicolons', 'sep=;\na;b\n1,5;x\n2.000,25;"y\\""\n'],
  ['utf-16', Buffer.from('\ufeffa\tb\r\n1\té\r\n2\t😀\r\n', 'utf16le')],
  ['dat', 'A B\n2 3\n0 1\n1 2\n0 0\n'],
  ['transposed', 'a 1 2 3\nb x "y z" x\n', { transposed: true }],
  ['jsonl', '{"a":1,"b":{"c":"x\\"}"}}\n{"a":NaN,"d":[1,2]}\n{"a":12345678901234567890}\n'],
  ['json', '[{"a":1,"b":"x"},\n{"a":2,"b":null}]'],
  ['json lists', '[["a","b"],\n[1,"x"],[2,"y"]]'],
  ['json document', '{"columns":["a","b"],"data":[[1,2],[3,4]],"more":{"0":1}}'],
  ['arff', `${ARFF}x,1\n'y',? % c\n{0 y, 1 2}\n`],
  ['gz', gzipSync('a,b\n1,x\n2,y\n')],
  ['parquet', fixture('pyarrow-nested.parquet')],
  ['parquet', fixture('duckdb-zstd.parquet')],
  ['xlsx', fixture('openpyxl.xlsx')],
])(
  'reads or cleanly refuses damaged %s, alike on any partitioning',
  async (name, seed, options) => {
    const random = randomNumbers(seed.length);
    for (let run = 0; run < RUNS; run++) {
      const bytes = mutate(Buffer.from(seed), random);
      const outcome = (partitions) =>
        readStates({ [`t.${name}`]: bytes }, { ...options, partitions }).then(
          ({ variables, rows, warnings }) => ({ variables, rows, warnings }),
          (error) => {
            if (error.name !== 'InputError')
              throw new Error(`run ${run}: ${JSON.stringify(bytes.toString('latin1', 0, 200))}`, {
                cause: error,
              });
            return error.message;
          },
        );
      const whole = await outcome(1);
      if (seed.length < 1000)
        expect(await outcome(3), JSON.stringify(bytes.toString('latin1'))).toEqual(whole);
    }
  },
  5000 + 200 * RUNS,
);

it('blames --skip-rows where it leaves nothing', async () => {
  await expect(readStates('a,b\n1,2\n', { skipRows: 9 })).rejects.toThrow(
    'table holds nothing below line 9. Lower --skip-rows.',
  );
});
