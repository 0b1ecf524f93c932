import { describe, expect, it } from 'vitest';
import { runJob } from '../../shared/client/run-job.js';
import { leftoversOf } from '../support/cloud/stack.js';
import { sampleJobs } from '../support/sample-jobs.js';

describe.each(sampleJobs())('$name', ({ request: { algorithm, input, options } }) => {
  it('gives the bytes of the local engine, and leaves nothing behind', async () => {
    const run = (cloud) => runJob(algorithm, input, { partitions: 3, ...options }, { cloud });
    const [
      local,
      {
        summary: { jobId, ...summary },
        output,
      },
    ] = await Promise.all([run(false), run(true)]);
    expect(output?.bytes.toString()).toBe(local.output?.bytes.toString());
    expect(summary).toEqual(JSON.parse(JSON.stringify(local.summary)));
    expect(await leftoversOf(jobId)).toEqual([]);
  });
});
