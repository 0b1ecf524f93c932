import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { runJob } from '../../shared/client/run-job.js';
import { leftoversOf } from '../support/cloud/stack.js';

const CHILD = resolve(process.env.BELFRY_REFERENCE_DATA ?? '../shared/data', 'samples/child-4000.csv.gz');

async function expectSameInCloud(data, taskSeconds) {
  const unbounded = { layerNodes: 0, partitions: 2 };
  const run = (options, cloud) => runJob('parent-sets', data, { ...unbounded, ...options }, { cloud });
  const [whole, local] = [await run({}), await run({ taskSeconds })];
  expect(local.summary.supersteps).toBeGreaterThanOrEqual(whole.summary.supersteps + 2);
  const {
    summary: { jobId, ...summary },
    output,
  } = await run({ taskSeconds }, true);
  expect(output.bytes.toString()).toBe(whole.output.bytes.toString());
  expect(summary).toEqual(local.summary);
  expect(await leftoversOf(jobId)).toEqual([]);
}

// The reference data is not in the repository, so without it the example stands in.
const [data, taskSeconds] = existsSync(CHILD) ? [CHILD, 0.08] : ['examples/commutes.csv', 2e-4];

it(`lists the parent sets of ${data.split('/').at(-1)} as the local engine does, while tasks hand back`, () =>
  expectSameInCloud(data, taskSeconds));
