import { expect, it } from 'vitest';
import { generateSpectra } from '../../shared/data/spectra.js';

const tableOf = (options) =>
  Buffer.concat([...generateSpectra(options)])
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));

it('has 60 bands of whole numbers from 0 to 255, and 96 classes', () => {
  const [header, ...rows] = tableOf({ rows: 2100 });
  expect([header.length, header[0], header[59], header[60], rows.length]).toEqual([
    61,
    'nm400',
    'nm990',
    'class',
    2100,
  ]);
  expect(new Set(rows.map((cells) => cells[60])).size).toBe(96);
  expect(
    rows.flatMap((cells) => cells.slice(0, 60)).every((cell) => /^\d+$/.test(cell) && Number(cell) <= 255),
  ).toBe(true);
});

it('gives a part of the same table for fewer rows and bands', () => {
  const part = tableOf({ rows: 50 })
    .slice(0, 21)
    .map((cells) => cells.filter((_, at) => at % 4 === 0));
  expect(tableOf({ rows: 20, bands: 15 })).toEqual(part);
});

it('adds noise of the stated deviation, to colours that no seed changes', () => {
  const bandOf = (options) =>
    tableOf({ rows: 2000, bands: 1, classes: 1, ...options })
      .slice(1)
      .map(([cell]) => Number(cell));
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const [clean, noisy] = [bandOf({ noise: 0 }), bandOf({ noise: 8 })];
  expect(Math.sqrt(mean(noisy.map((value, row) => (value - clean[row]) ** 2)))).toBeCloseTo(8, 0);
  expect(Math.abs(mean(bandOf({ noise: 0, seed: 1 })) - mean(clean))).toBeLessThan(1);
});
