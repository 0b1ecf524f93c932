import fc from 'fast-check';
import { expect, it } from 'vitest';
import { batchBodies } from '../../../shared/engine/aws/queues.js';

it('batches at most 10 entries and 256 KiB, in order', () => {
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(1, 1, 1, 1, 30_000, 130_000, 255_000), { maxLength: 60, size: 'max' }),
      (sizes) => {
        const batches = batchBodies(sizes.map((size) => 'x'.repeat(size)));
        expect(batches.flat().map(({ length }) => length)).toEqual(sizes);
        expect(batches.filter((batch) => batch.length > 10 || batch.join('').length > 2 ** 18)).toEqual([]);
      },
    ),
    { seed: 1, numRuns: 50 },
  );
});
