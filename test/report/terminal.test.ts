import { expect, test } from 'vitest';
import {
  clip,
  displayWidth,
  formatPercent,
  formatStrength,
  formatTable,
  printable,
} from '../../shared/report/terminal.js';

test('only the impossible is 0% and only the certain is 100%', () => {
  const shown = [0, 1e-300, 0.0005, 0.5, 0.99949, 0.99999, 1].map(formatPercent);
  expect(shown).toEqual(['0%', '<0.1%', '0.1%', '50.0%', '99.9%', '>99.9%', '100%']);
  expect([0, 1e-5, 0.25].map(formatStrength)).toEqual(['0.000', '<.001', '0.250']);
});

test('escapes what would act on a terminal, and nothing else', () => {
  expect(printable('a\x1b[2J\n\u202e\ud800')).toBe('a\\u001b[2J\\u000a\\u202e\\ud800');
  expect(printable('é 身長 😀 "<')).toBe('é 身長 😀 "<');
});

test('clips between characters', () => {
  expect([clip('abcd', 4), clip('abcde', 4), clip('ab😀de', 4)]).toEqual(['abcd', 'abc…', 'ab…']);
});

test('aligns by the cells that text takes, with figures and their headings to the right', () => {
  expect(['abc', '身長', 'e\u0301', '└─ █'].map(displayWidth)).toEqual([3, 4, 1, 4]);
  const table = formatTable([
    ['name', 'n', 'p'],
    ['身長', 1200, '5.0%'],
    ['e\u0301', 7, '<0.1%'],
  ]);
  expect(table.split('\n')).toEqual(['name      n      p', '身長  1,200   5.0%', 'e\u0301         7  <0.1%']);
});

test('one very long cell does not widen the other rows', () => {
  expect(
    formatTable([
      ['a', 'b'],
      ['x'.repeat(5000), 'c'],
    ]).split('\n')[0],
  ).toBe('a  b');
});
