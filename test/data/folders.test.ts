import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { planTasks } from '../../shared/data/listing.js';
import { encode } from '../../shared/engine/store.js';
import { csvOf, essenceOf, readCells, readStates, withJob } from '../support/tables.js';
import { scanTable } from '../../shared/data/scan.js';

it('reads a folder as Spark leaves it like the one table that it holds', async () => {
  const folder = {
    'out/_SUCCESS': '',
    'out/_temporary/0/part.csv': 'junk',
    'out/.DS_Store': '\0\x01junk',
    'out/README.md': 'About this data',
    'out/year=2023/town=S%C3%A3o%20Paulo/.part-0.csv.crc': 'junk',
    'out/year=2023/town=S%C3%A3o%20Paulo/part-0.csv.gz': gzipSync(''),
    'out/year=2023/town=S%C3%A3o%20Paulo/part-1.csv': 'a,b\nx,1.5\ny,2\n',
    'out/year=2023/town=Ulm/part-0.csv': '',
    'out/year=2023/town=Ulm/part-1.csv': 'a,b\n',
    'out/year=2023/town=Ulm/part-2.csv.gz': gzipSync('B;A\n2,5;x\n'),
    'out/year=2024/town=__HIVE_DEFAULT_PARTITION__/part-0.jsonl': '{"b": 2, "a": "z"}\n{"a": "x"}\n',
  };
  const twin = await readStates(
    'a,b,year,town\nx,1.5,2023,São Paulo\ny,2,2023,São Paulo\nx,2.5,2023,Ulm\nz,2,2024,\nx,,2024,\n',
  );
  for (const partitions of [undefined, 3, 40]) {
    const table = await readStates(folder, { partitions });
    expect([essenceOf(table), table.warnings]).toEqual([essenceOf(twin), []]);
  }
  expect((await readCells(folder, { columns: ['year'] })).rows.flat()).toEqual([
    '2023',
    '2023',
    '2023',
    '2024',
    '2024',
  ]);
});

it('gives the parts of a split file the header of the first, and says so', async () => {
  const read = await readCells({ 'd/aa': 'a,b\n1,2\n', 'd/ab': '3,4\n5,6\n' });
  expect(read).toMatchObject({ columns: ['a', 'b'], warnings: [expect.stringContaining('no header')] });
  expect(read.rows.flat()).toEqual(['1', '2', '3', '4', '5', '6']);
});

it('refuses a file that lacks a column, unless it is excluded, and tells of one that has more', async () => {
  const folder = { 'd/1.csv': 'a,b\n1,2\n', 'd/2.csv': 'a,c\n3,4\n' };
  await expect(readCells(folder)).rejects.toThrow(/d\/2.csv lacks the column "b" of d\/1.csv.*--exclude/);
  expect(await readCells(folder, { exclude: ['b'] })).toMatchObject({
    rows: [['1'], ['3']],
    warnings: [expect.stringContaining('"c"')],
  });
});

it('refuses a folder with no data, and one whose files are not all current', async () => {
  await expect(readCells({ 'd/_SUCCESS': '' })).rejects.toThrow('only empty or hidden files');
  await expect(readCells({ 'd/_delta_log/0.json': '{}', 'd/1.csv': 'a\n1\n' })).rejects.toThrow('Delta Lake');
});

it('opens one of many files in the plan, and stores the rest in few pieces, in order', async () => {
  const rowsOf = (file) => [
    [`${file}.25`, 'x'],
    [`${file}.5`, 'y'],
  ];
  const numbers = Array.from({ length: 300 }, (_, file) => file);
  const folder = Object.fromEntries(
    numbers.map((file) => [`d/${1000 + file}.csv`, csvOf([['n', 'w'], ...rowsOf(file)])]),
  );
  expect((await readCells(folder)).rows).toEqual(numbers.flatMap(rowsOf));

  let files, opened;
  const onSuperstep = () => (opened = new Set(files.reads.map(({ uri }) => uri)).size);
  const { pieces, supersteps } = await withJob(folder, { onSuperstep, partitions: 2 }, async (job) => {
    files = job.files;
    const { blocks } = await scanTable(job, job.input, job.options);
    return { pieces: (await Promise.all(blocks.map((block) => job.get(block.pieces)))).flat().length };
  });
  expect({ opened, pieces, supersteps }).toEqual({ opened: 1, pieces: 2, supersteps: 1 });
});

it('plans a terabyte in a few thousand tasks that cover it exactly', () => {
  const file = { uri: 's3://bucket/data/huge.csv', path: '', size: 2 ** 40, version: '1' };
  const ranges = planTasks([file], 50, () => false).flat();
  expect(encode(ranges).length).toBeLessThan(2 ** 18);
  expect(ranges.length).toBeGreaterThan(1000);
  expect(ranges.map(({ end }) => end)).toEqual([...ranges.slice(1).map(({ start }) => start), Infinity]);
});
