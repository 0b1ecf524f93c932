import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { csvOf, randomNumbers, readCells } from '../../support/tables.js';

const PLAIN = { header: true, skipRows: 0, spelled: true, keepsEmptyRows: true };
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const namesOf = (width) => Array.from({ length: width }, (_, at) => `name${at}`);

const unit = fc.constantFrom(
  'a',
  'b',
  '0',
  '1',
  ' ',
  ',',
  ';',
  '\t',
  '"',
  '\n',
  '\r',
  '\r\n',
  'é',
  '😀',
  'longer text',
);
const cell = fc.record({
  text: fc.oneof(
    fc.constantFrom('0', '1', 'x'),
    fc.constantFrom('0', '1'),
    fc.string({ unit, maxLength: 5 }),
  ),
  isQuoted: fc.integer({ min: 0, max: 9 }).map((draw) => draw === 0),
});
const table = fc.integer({ min: 2, max: 24 }).chain((width) =>
  fc.array(fc.array(cell, { minLength: width, maxLength: width }), {
    minLength: 1,
    maxLength: 40,
    size: 'max',
  }),
);

it('splits text as csv-parse does, however it arrives and is shared out', async () => {
  const property = fc.asyncProperty(
    table,
    fc.constantFrom(',', ';', '\t'),
    fc.array(fc.constantFrom('\n', '\r\n', '\r'), { minLength: 1, maxLength: 3 }),
    fc.record({
      chunk: fc.constantFrom(7, 64, 2 ** 20),
      partitions: fc.constantFrom(1, 1, 3),
      isEnded: fc.boolean(),
    }),
    async (rows, delimiter, lineEnds, { isEnded, ...options }) => {
      const spell = ({ text, isQuoted }) =>
        isQuoted || /["\r\n]/.test(text) || text.includes(delimiter) ? quoted(text) : text;
      const lines = [namesOf(rows[0].length), ...rows.map((row) => row.map(spell))].map((row) =>
        row.join(delimiter),
      );
      const text = lines
        .map((line, at) => line + (isEnded || at < rows.length ? lineEnds[at % lineEnds.length] : ''))
        .join('');
      const expected = parse(text, { delimiter, record_delimiter: ['\r\n', '\n', '\r'], from: 2 });
      expect((await readCells(text, { ...PLAIN, ...options, delimiter })).rows).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it('gives the same rows wherever a file with quoted line breaks is cut', async () => {
  const rows = [
    ['1', 'two\nlines', 'x'],
    ['2', 'looks,like\n3,a,row\n4,or,two', '\n'],
    ['"', '",\n"', 'é\r\n😀'],
    ['5', '', '\r\r\n\n'],
    ['6', 'plain', 'end'],
  ];
  const spell = (text) => (/[",\r\n]/.test(text) ? quoted(text) : text);
  const text = csvOf([namesOf(3), ...rows.map((row) => row.map(spell))], ',', '\r\n');
  const size = Buffer.byteLength(text);
  for (let cut = 1; cut < size; cut++) {
    // Before any superstep, the two ranges are made to meet at this byte.
    let isCut = false;
    const onSuperstep = ({ tasks }) => {
      if (isCut) return;
      const [first, second] = tasks.flat();
      first.end = second.start = cut;
      isCut = true;
    };
    expect((await readCells(text, { ...PLAIN, partitions: 2, onSuperstep })).rows, `range ${cut}`).toEqual(
      rows,
    );
    expect((await readCells(text, { ...PLAIN, chunk: cut })).rows, `chunk ${cut}`).toEqual(rows);
  }
  expect((await readCells(text, { ...PLAIN, partitions: size })).rows).toEqual(rows);
});

it('recovers where a quoted line break first appears far down, inside what look like rows', async () => {
  const rows = Array.from({ length: 1500 }, (_, at) => [String(at), 'a']);
  rows[1200][1] = '7,b\n'.repeat(2000) + '8,c';
  const text = csvOf([namesOf(2), ...rows.map(([n, word]) => [n, word.length > 1 ? quoted(word) : word])]);
  const read = await readCells(text, { ...PLAIN, partitions: 5 });
  expect(read.rows).toEqual(rows);
  expect(read.supersteps).toBe(3);
});

it('parses numbers to the same bits as JavaScript', async () => {
  const random = randomNumbers();
  const draw = () => (random() + random() / 2 ** 32 - 0.5) * 10 ** Math.floor(random() * 16 - 6);
  const spellings = [
    String,
    (x) => x.toFixed(4),
    (x) => x.toPrecision(19),
    (x) => x.toExponential(18),
    (x) => x.toExponential(2),
  ];
  const rows = Array.from({ length: 8000 }, () => spellings.map((spell) => spell(draw())));
  // Half-way between two doubles, just off it, and the edges of the range.
  rows.push([
    '4503599627370496.5',
    '900719925474099.25',
    '562949953421312.0625',
    '562949953421312.0626',
    '1e-400',
  ]);
  rows.push(['1.7976931348623157e308', '5e-324', '-0.0', '0.000000000000000000000000001', ' 12.5 ']);
  const read = await readCells(csvOf([namesOf(5), ...rows]), { asNumbers: true });
  const wrong = rows.flatMap((row, at) =>
    row.filter((text, column) => !Object.is(read.rows[at][column], Number(text) + 0)),
  );
  expect(wrong).toEqual([]);
});

it('keeps every row of a table that is longer than a batch and richer than a byte', async () => {
  const rows = Array.from({ length: 70_000 }, (_, at) => [
    `a long key ${at}`,
    `k${at % 300}`,
    String(at % 7),
    `${at}.5`,
  ]);
  const read = await readCells(csvOf([namesOf(4), ...rows]));
  expect(csvOf(read.rows) === csvOf(rows)).toBe(true);
});

it('reads a column of many numbers as it reads each of its cells alone', async () => {
  const random = randomNumbers();
  const pick = (letters) => letters[Math.floor(random() * letters.length)];
  const draw = () =>
    pick(['', '', '-']) +
    Array.from({ length: 1 + random() * 18 }, () => pick(random() < 0.9 ? '0123456789' : '....-e/:')).join(
      '',
    );
  const cells = [
    ...Array.from({ length: 200 }, (_, at) => `${at}.5`),
    ...Array.from({ length: 20_000 }, draw),
  ];
  const text = csvOf([namesOf(2), ...cells.map((cell) => [cell, '1'])]);
  // Keeping the spelling makes every cell a text, which JavaScript parses.
  const [fast, slow] = await Promise.all(
    [false, true].map((spelled) => readCells(text, { ...PLAIN, spelled, asNumbers: true })),
  );
  expect(cells.filter((_, at) => !Object.is(fast.rows[at][0], slow.rows[at][0]))).toEqual([]);
});

it('keeps short whole numbers apart from texts that look like them', async () => {
  const odd = ['07', '007', '00', '-7', '7a', 'a7', '1:', '/9', '1.5', '1000', 'é'];
  const rows = Array.from({ length: 3000 }, (_, at) => [
    at % 10 === 9 ? odd[at % odd.length] : String(at % 1001),
    String((7 * at) % 1000),
  ]);
  expect((await readCells(csvOf([namesOf(2), ...rows]), { header: true })).rows).toEqual(rows);
});
