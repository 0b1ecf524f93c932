import { expect, it } from 'vitest';
import { inspect, learn } from '../../shared/index.js';
import { scratchFolder } from '../support/scratch.js';
import { csvOf, randomNumbers } from '../support/tables.js';

const scratch = scratchFolder();
const random = randomNumbers();
const records = Array.from({ length: 300 }, (_, at) => ({
  flag: random() < 0.5 ? 1 : 0,
  word: ['a', 'b', null][at % 3],
  level: at % 50 === 0 ? NaN : Math.round(random() * 1e4) / 100,
}));
const columnOf = (name) => records.map((record) => record[name]);

it('learns the same model from records, from columns and from a file', async () => {
  const file = scratch.write('twin.csv', csvOf([Object.keys(records[0]), ...records.map(Object.values)]));
  const { model } = await learn('chow-liu', file);
  const columns = {
    flag: Uint8Array.from(columnOf('flag')),
    word: columnOf('word'),
    level: Float32Array.from(columnOf('level')),
  };
  expect((await learn('chow-liu', records)).model).toEqual(model);
  expect((await learn('chow-liu', columns, { partitions: 3 })).model).toEqual(model);
});

it('guesses no header and drops no row', async () => {
  const { rows, columns } = await inspect([
    { 1: 1, 2: 'a;b' },
    {},
    { 1: 2n, who: { born: new Date('2000-01-02') } },
  ]);
  expect(rows).toBe(3);
  expect(columns.map(({ name, states }) => [name, states])).toEqual([
    ['1', ['1', '2']],
    ['2', ['a;b']],
    ['who.born', ['2000-01-02']],
  ]);
});

it('takes columns longer than a batch', async () => {
  const long = Int32Array.from({ length: 130_000 }, (_, at) => (at < 129_990 ? at % 2 : -1));
  const { rows, columns } = await inspect({ long }, { partitions: 4, missing: ['-1'] });
  expect([rows, columns[0].states, columns[0].missing]).toEqual([130_000, ['0', '1'], 10]);
});

const loop = {};
loop.next = loop;

it.each([
  [[{ a: 1 }, null], 'Record 1 of the array: expected a record'],
  [[[1, 2]], 'not a list'],
  [[{}], 'at least one field'],
  [[loop], 'nested more than 64 deep'],
  [{ a: [1], b: [1, 2] }, '"b" has 2 values, but "a" has 1'],
  [{ a: [] }, 'columns are empty'],
  [{ a: 1 }, 'an object of columns'],
])('refuses bad data in memory, case %#', async (data, message) => {
  await expect(inspect(data)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});
