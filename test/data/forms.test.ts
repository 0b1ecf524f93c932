// Each way of saving a table, against its clean twin.
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { csvOf, essenceOf, randomNumbers, readCells, readStates } from '../support/tables.js';

const random = randomNumbers();
const pick = (...values) => values[Math.floor(random() * values.length)];
const names = ['city', 'kids', 'income', 'größe'];
const rows = Array.from({ length: 60 }, () => [
  pick('Köln', 'Zürich', 'São Paulo', 'Œuf'),
  pick('0', '1', '2'),
  (random() * 30_000 - 2000).toFixed(2),
  pick('S', 'M', 'L'),
]);
const all = [names, ...rows];
const clean = csvOf(all);
const twin = await readStates(clean);

const eachCell = (change) => all.map((row) => row.map(change));
const incomes = (change) => [names, ...rows.map((row) => row.with(2, change(row[2])))];
const grouped = (mark, decimal) => (text) =>
  text.replace('.', decimal).replace(/\d(?=(\d{3})+\D)/g, `$&${mark}`);
const quoted = (text) => `"${text}"`;
const transposed = names.map((_, column) => all.map((row) => row[column]));
const records = rows.map((row) =>
  Object.fromEntries(names.map((name, at) => [name, isNaN(row[at]) ? row[at] : +row[at]])),
);
const byColumn = (wrap) =>
  Object.fromEntries(names.map((name) => [name, wrap(records.map((record) => record[name]))]));
const arffHead = `% visits\n@RELATION 'a b'\n@attribute city {Köln,Zürich,'São Paulo',Œuf,unused}\n@attribute kids integer\n@attribute\t'income' REAL\n@attribute größe{S, M, L} % sizes\n\n@data\n`;
const arffCell = (text) => (text.includes(' ') ? `'${text}'` : text);

it('reads the clean form as it is', () => {
  expect(twin.variables.map(({ name, states }) => [name, states.length])).toEqual(
    names.map((name, at) => [name, [4, 3, 5, 3][at]]),
  );
  expect(twin.rows.map((row) => row.toSpliced(2, 1))).toEqual(rows.map((row) => row.toSpliced(2, 1)));
  expect(twin.warnings).toEqual([]);
});

/** The form, its content, what the user is told (else nothing), and any flags. */
const FORMS = [
  ['tabs', csvOf(all, '\t')],
  ['semicolons', csvOf(all, ';')],
  ['bars', csvOf(all, '|')],
  [
    'spaces',
    csvOf(
      eachCell((text) => (text.includes(' ') ? quoted(text) : text)),
      ' ',
    ),
  ],
  [
    'columns aligned by spaces',
    csvOf(
      eachCell((text) => quoted(text).padStart(14)),
      ' ',
    ),
  ],
  ['a delimiter that must be named', csvOf(all, '^'), undefined, { delimiter: '^' }],
  ['gzip, whatever the name', gzipSync(clean)],
  ['gzip in two members', Buffer.concat([gzipSync(clean.slice(0, 300)), gzipSync(clean.slice(300))])],
  ['a byte-order mark', `\ufeff${clean}`],
  ['UTF-16 LE', iconv.encode(csvOf(all, '\t', '\r\n'), 'utf-16le', { addBOM: true })],
  ['UTF-16 BE', iconv.encode(clean, 'utf-16be', { addBOM: true })],
  ['UTF-16 without a mark', iconv.encode(clean, 'utf-16le')],
  ['UTF-16, gzipped', gzipSync(iconv.encode(clean, 'utf-16le', { addBOM: true }))],
  ['Windows-1252', iconv.encode(clean, 'windows-1252'), /Windows-1252.*--encoding/],
  [
    'Windows-1252 below UTF-8',
    Buffer.concat([Buffer.from(csvOf(all.slice(0, 50))), iconv.encode(csvOf(all.slice(50)), 'cp1252')]),
    /--encoding/,
  ],
  ['a named code page', iconv.encode(clean, 'macroman'), undefined, { encoding: 'macroman' }],
  ['a named encoding of several bytes', iconv.encode(clean, 'gb18030'), undefined, { encoding: 'gb18030' }],
  ['CR LF', csvOf(all, ',', '\r\n')],
  ['CR', csvOf(all, ',', '\r')],
  ['mixed line ends', all.map((row, at) => row + ['\n', '\r\n', '\r'][at % 3]).join('')],
  ['no last line end', clean.trimEnd()],
  ['a DOS end-of-file mark', `${clean}\x1a`],
  [
    'decimal commas',
    csvOf(
      incomes((text) => text.replace('.', ',')),
      ';',
    ),
  ],
  ['decimal commas in quotes', csvOf(incomes((text) => quoted(text.replace('.', ',')))), /--decimal/],
  ['thousands commas', csvOf(incomes((text) => quoted(grouped(',', '.')(text))))],
  ['thousands points', csvOf(incomes(grouped('.', ',')), ';')],
  ['thousands spaces', csvOf(incomes(grouped('\u202f', ',')), ';')],
  ['thousands apostrophes', csvOf(incomes(grouped("'", '.')), ';')],
  ['a currency sign', csvOf(incomes((text) => `$${text}`))],
  [
    'a percent sign and decimal commas',
    csvOf(
      incomes((text) => `${text.replace('.', ',')} %`),
      ';',
    ),
  ],
  ['exponents', csvOf(incomes((text) => Number(text).toExponential()))],
  ['negatives in brackets', csvOf(incomes((text) => text.replace(/-(.*)/, '($1)')))],
  ['the typographic minus', csvOf(incomes((text) => text.replace('-', '−')))],
  ['1 and 1.0', csvOf([names, ...rows.map((row, at) => row.with(1, row[1] + ['', '.0', '.00'][at % 3]))])],
  ['a sep= line', `sep=^\r\n${csvOf(all, '^')}`],
  ['a title', `Visits in spring\n\n${clean}`, /above the table.*"Visits in spring".*--skip-rows/],
  ['a padded title', `Visits,,,\n,,,\n${clean}`, /--skip-rows/],
  ['export details', `Exported,2024-01-02\nBy,the shop\n\n${clean}`, /--skip-rows/],
  ['comments', `# one, two\n# three\n${clean}`, /--skip-rows/],
  ['rows to skip', `a,b,c,d\n"e\n${clean}`, undefined, { skipRows: 2 }],
  ['a row of groups', `who,,what,\n${clean}`, /--skip-rows/],
  ['a row of units', csvOf([names, ['', '(n)', '(EUR)', ''], ...rows]), /units.*--skip-rows 0/],
  ['blank lines', `\n${clean.replace(/L\n/g, 'L\n\n  \n')}\n\n`],
  ['rows of bare delimiters', `${clean},,,\n"","","",""\n`, /nothing in any cell are skipped: 2/],
  [
    'a header repeated by cat',
    clean.replace(/^(.*\n)((?:.*\n){20})/, '$1$2\ufeff$1'),
    /repeat the header are skipped: 1/,
  ],
  ['trailing delimiters', csvOf(all, ',', ',\n')],
  ['trailing delimiters on the rows', csvOf([names]) + csvOf(rows, ',', ',\n')],
  ['a trailing delimiter on the header', csvOf([names], ',', ',\n') + csvOf(rows)],
  ['a trailing delimiter on one row', `${clean.trimEnd()},\n`, /Some rows \(1\) end in an empty cell/],
  ['every cell in quotes', csvOf(eachCell(quoted))],
  ['single quotes', csvOf(eachCell((text) => `'${text}'`)), undefined, { quote: "'" }],
  ['spaces around cells', csvOf(eachCell((text, at) => (at % 2 ? ` ${text} ` : ` "${text}" `)))],
  ['no-break spaces', clean.replace(' ', '\u00a0')],
  ['decomposed accents', clean.slice(0, 500).normalize('NFD') + clean.slice(500)],
  [
    'a pandas index',
    csvOf(all.map((row, at) => [at ? at - 1 : '', ...row])),
    /"X0" is left out: it is an index/,
  ],
  [
    'a pandas index saved twice',
    csvOf(all.map((row, at) => [...(at ? [at, at] : ['', 'Unnamed: 0']), ...row])),
    /index/,
  ],
  [
    "R's row names",
    csvOf(
      all.map((row, at) => [...(at ? [`r${at}`] : []), ...row].map(quoted)),
      ' ',
    ),
    /index/,
  ],
  ['one line a variable', csvOf(transposed), undefined, { transposed: true }],
  [
    'one line a variable, with decimal commas',
    csvOf(transposed, ';').replaceAll('.', ','),
    undefined,
    { transposed: true },
  ],
  ['JSON Lines', records.map((record) => `${JSON.stringify(record)}\r\n`).join('')],
  ['a JSON array', JSON.stringify(records)],
  ['an indented JSON array', `\ufeff${JSON.stringify(records, null, 2)}`],
  ['indented JSON records', records.map((record) => JSON.stringify(record, null, 1)).join('\n')],
  ['a JSON array of arrays', JSON.stringify(all)],
  ['JSON records in an envelope', JSON.stringify({ count: 60, results: records })],
  ['JSON columns', JSON.stringify(byColumn((values) => values))],
  ["pandas' JSON by columns", JSON.stringify(byColumn((values) => ({ ...values })))],
  ["pandas' JSON by index", JSON.stringify({ ...records })],
  ["pandas' split JSON", JSON.stringify({ columns: names, index: [...rows.keys()], data: rows })],
  [
    'ARFF',
    arffHead +
      csvOf(
        rows.map((row) => row.map(arffCell)),
        ', ',
        ' % a remark\n',
      ),
  ],
  [
    'ARFF as MOA writes it',
    arffHead +
      csvOf(
        rows.map((row) => row.map(arffCell)),
        ',',
        ',\n',
      ),
  ],
  [
    'sparse ARFF',
    arffHead +
      rows
        .map(
          (row) =>
            `{${row.flatMap((text, at) => (['Köln', '0', 'S'].includes(text) ? [] : `${at} ${arffCell(text)}`))}}\n`,
        )
        .join(''),
  ],
];

it.each(FORMS)('%s', async (_, content, notice, options) => {
  for (const partitions of [1, 4]) {
    const table = await readStates(content, { ...options, partitions, chunk: 997 });
    expect(essenceOf(table)).toEqual(essenceOf(twin));
    if (notice) expect(table.warnings.join('\n')).toMatch(notice);
    else expect(table.warnings).toEqual([]);
  }
});

describe('the first row', () => {
  const letters = csvOf(rows.map(([city, , , size]) => [city, size]));

  it.each([
    ['numbers', '1,0\n0,1\n1,1\n'],
    ['numbers and text', csvOf(rows)],
    ['text alone', letters],
    ['missing cells', '?,NA\n1,2\n3,4\n'],
    ['one row of numbers', '3,1,2\n'],
  ])('is data in a headerless file of %s', async (_, text) => {
    const read = await readCells(text);
    expect(read.columns.slice(0, 2)).toEqual(['X0', 'X1']);
    expect(read.rows.length).toBe(text.split('\n').length - 1);
  });

  it.each([
    ['city,size', letters],
    ['a,b', 'x,y\n'],
    ['a,b', 'a,x\nb,y\na,y\nb,x\n'],
    ['a,b', 'a,a\nb,b\nb,a\na,b\n'],
    ['0,1,2', '0,1,1\n1,0,0\n'],
    ['land,2019,2020', 'A,5,6\nB,7,8\n'],
    ['2019,2020', '5,6\n7,8\n'.repeat(5)],
    ['town', 'New York\nSan Jose\nLos Angeles\n'],
    ['2 cats,10%', '1,2\n3,4\n'],
  ])('is a header in %s', async (header, text) => {
    expect((await readCells(`${header}\n${text}`)).columns).toEqual(header.split(','));
  });

  it('names the flag where the signs disagree, and obeys it', async () => {
    expect((await readCells(letters)).warnings).toEqual([expect.stringContaining('pass --header')]);
    expect((await readCells(letters, { header: true })).rows.length).toBe(59);
    expect((await readCells(clean, { header: false })).rows[0]).toEqual(names);
  });

  it('keeps a first row of data that merely has a word among numbers', async () => {
    expect((await readCells('who,age\nAnn,unknown\nBo,31\nCy,45\nDi,27\n')).rows.length).toBe(4);
  });

  it('keeps rows that are spelled like the header where its names are also values', async () => {
    expect((await readCells('a,b\nb,a\na,b\na,a\nb,b\n', { header: true })).rows.length).toBe(4);
  });
});

it('takes spaces for delimiters in a .csv file only where words repeat, and otherwise says so', async () => {
  expect((await readCells({ 't.csv': 'rain wet\nyes yes\nno no\nno yes\n' })).columns).toEqual([
    'rain',
    'wet',
  ]);
  expect(await readCells({ 't.csv': 'full name\nAnn Lee\nBo Day\n' })).toMatchObject({
    columns: ['full name'],
    warnings: [expect.stringContaining('--delimiter space')],
  });
});

it('does not skip rows of numbers as if they were titles', async () => {
  expect((await readCells('a,b\n1,2\n\nc,d\n3,4\n5,6\n')).columns).toEqual(['a', 'b']);
});

describe('names', () => {
  it('are made distinct, and none is lost', async () => {
    const read = await readCells('a,,a,a_2,X1,A\nx,y,z,p,q,r\nx,y,z,p,q,r\n');
    expect(read.columns).toEqual(['a', 'X1_2', 'a_3', 'a_2', 'X1', 'A']);
    expect(read.warnings).toEqual([expect.stringContaining('Several columns are named "a"')]);
    expect(read.dialect.names).toEqual(['a', '', 'a', 'a_2', 'X1', 'A']);
  });

  it('match in options regardless of case, unless that is ambiguous', async () => {
    expect((await readCells(clean, { columns: ['GRÖSSE', ' City'] })).columns).toEqual(['city', 'größe']);
    expect((await readCells('ab,AB\n1,2\n', { exclude: ['AB'] })).columns).toEqual(['ab']);
    await expect(readCells('ab,AB\n1,2\n', { exclude: ['Ab'] })).rejects.toThrow('Unknown column "Ab"');
  });
});

describe('quotes', () => {
  it.each([
    ['doubled', '"a ""b"", c"', 'a "b", c'],
    ['escaped as Spark does', '"a \\"b\\", c"', 'a "b", c'],
    ['after a backslash that is text', '"C:\\"', 'C:\\'],
    ['inside a cell', '5" disk', '5" disk'],
    ['around part of a cell', '"Big" Al', '"Big" Al'],
    ['around a line break of any kind', '"a\r\nb"', 'a\nb'],
  ])('are read when %s', async (_, cell, text) => {
    expect((await readCells(`what,n\n${cell},1\nplain,2\n`)).rows).toEqual([
      [text, '1'],
      ['plain', '2'],
    ]);
  });

  it('are text with --quote none', async () => {
    expect((await readCells('a\tb\n"x\t1\ny"\t2\n', { quote: 'none' })).rows).toEqual([
      ['"x', '1'],
      ['y"', '2'],
    ]);
  });
});

describe('a mark that could be either', () => {
  const firstColumn = ({ rows }) => rows.map(([cell]) => cell);

  it('follows the other columns', async () => {
    expect(firstColumn(await readCells('a;b\n1.234;2,5\n12.500;3,25\n'))).toEqual(['1234', '12500']);
    expect(firstColumn(await readCells('a;b\n1.234;2.5\n12.500;3.25\n'))).toEqual(['1.234', '12.500']);
  });

  it('is otherwise guessed aloud, and settled by --decimal', async () => {
    const text = 'a;b\n1,234;x\n12,500;y\n';
    const guessed = await readCells(text);
    expect(firstColumn(guessed)).toEqual(['1.234', '12.500']);
    expect(guessed.warnings).toEqual([expect.stringMatching(/"a" has numbers like 1,234.*--decimal/)]);
    expect(await readCells(text, { decimal: '.' })).toMatchObject({
      rows: [
        ['1234', 'x'],
        ['12500', 'y'],
      ],
      warnings: [],
    });
  });

  it('is a decimal comma that first shows far down a file of semicolons', async () => {
    const { rows } = await readCells(`a;b\n${'1;x\n'.repeat(2000)}2,5;y\n`, { asNumbers: true });
    expect(rows[2000][0]).toBe(2.5);
  });

  it('leaves lists of numbers as text', async () => {
    expect(firstColumn(await readCells('a;b\n1,2;0,5\n1,2,3;1,5\n2,4,5;2,5\n'))).toEqual([
      '1,2',
      '1,2,3',
      '2,4,5',
    ]);
  });
});

it('keeps the spelling and the dialect for a caller who writes the table back', async () => {
  const text = '\ufeffsep=;\r\n"a ";"b"\r\n"x"; 1,50\r\n;\r\n"y";NA\r\n';
  const { rows, dialect } = await readCells(text, { spelled: true, keepsEmptyRows: true });
  expect(rows).toEqual([
    ['x', ' 1,50'],
    ['', ''],
    ['y', 'NA'],
  ]);
  expect(dialect).toEqual({
    delimiter: ';',
    decimal: ',',
    lineEnd: '\r\n',
    hasByteOrderMark: true,
    preamble: 'sep=;\r\n',
    hasHeader: true,
    hasQuotedNames: true,
    names: ['a ', 'b'],
    quoted: [true, false],
  });
});
