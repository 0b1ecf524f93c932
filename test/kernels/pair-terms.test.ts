import { expect, it } from 'vitest';
import { BLOCK_ROWS, PairTermSums } from '../../shared/kernels/pair-terms.js';
import { Random } from '../../shared/kernels/random.js';
import { greatestError } from '../support/brute-force.js';

const range = (count) => [...Array(count).keys()];

function randomCase(seed) {
  const uniform = new Random(seed).sequence();
  const below = (count) => Math.floor(uniform() * count);
  const arities = Int32Array.from(range(1 + below(6)), (at) =>
    seed % 10 === 0 && at === 0 ? 300 : 1 + below(4),
  );
  // Every third case has terms far beyond the range of exp.
  const scale = seed % 3 === 0 ? 2000 : 5;
  const sums = range(1 + below(4)).map(() => {
    const partners = arities.map((_, at) => below(at + 1) - 1);
    const tables = range(arities.length).map((at) =>
      range((arities[partners[at]] ?? 1) * arities[at]).map(() => -scale * uniform()),
    );
    return {
      partners,
      byColumn: tables,
      tables: Float64Array.from(tables.flat()),
      logWeight: -scale * uniform(),
    };
  });
  const rows = range(1 + below(30)).map(() => arities.map((arity) => below(arity + 1) - 1));
  const plainSum = ({ partners, byColumn }, row) =>
    byColumn.reduce((sum, table, at) => {
      const above = row[partners[at]] ?? 0;
      return row[at] < 0 || above < 0 ? sum : sum + table[above * arities[at] + row[at]];
    }, 0);
  return { arities, sums, rows, plainSum, kernel: new PairTermSums(arities, sums) };
}

it('sums terms as a plain loop does', () => {
  for (const { arities, sums, rows, plainSum, kernel } of range(40).map(randomCase)) {
    const columns = Array.from(arities, (arity, at) =>
      Uint16Array.from(rows, (row) => (row[at] < 0 ? arity : row[at])),
    );
    const expected = sums.map((sum) => rows.map((row) => plainSum(sum, row)));
    expect(greatestError(kernel.evaluate(columns, rows.length), expected)).toBe(0);
  }
});

it('mixes the changes of single cells as a plain loop does', () => {
  for (const { arities, sums, rows, plainSum, kernel } of range(40).map(randomCase)) {
    const mixed = kernel.mixChanges(
      rows.slice(0, BLOCK_ROWS),
      (sum) => sums[sum].logWeight,
      () => undefined,
    );
    const changes = Array.from(arities).flatMap((arity, column) =>
      range(arity).map((state) => [column, state]),
    );
    mixed.forEach((found, at) => {
      const known = range(changes.length).filter((change) => rows[at][changes[change][0]] >= 0);
      const expected = known.map((change) => {
        const logs = sums.map(
          (sum) => sum.logWeight + plainSum(sum, rows[at].with(...changes[change])) - plainSum(sum, rows[at]),
        );
        const most = Math.max(...logs);
        return most + Math.log(logs.reduce((total, log) => total + Math.exp(log - most), 0));
      });
      expect(
        greatestError(
          known.map((change) => found[change]),
          expected,
        ),
      ).toBeLessThan(2e-9);
    });
  }
});
