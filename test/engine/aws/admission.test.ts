import fc from 'fast-check';
import { expect, it } from 'vitest';
import { admit, jobIdOf } from '../../../shared/engine/aws/admission.js';
import { JobKeys } from '../../../shared/engine/aws/layout.js';
import { candidateKeys } from '../../../shared/engine/aws/trigger.js';
import { memoryCloud } from '../../support/memory-cloud.js';

it('lets no name in an event leave its prefix', () => {
  const name = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('../data', 'a/b', '.', 'x'.repeat(200), 'ok\n'),
  );
  fc.assert(
    fc.property(name, fc.constantFrom('jobId', 'resume', 'handOver'), name, (execution, field, given) => {
      expect(new JobKeys(jobIdOf(execution, { [field]: given })).work).toMatch(/^work\/[\w-]{1,80}\/$/);
    }),
    { seed: 1 },
  );
  expect(() => new JobKeys('../data')).toThrow('is not a job id');
});

it.each([
  [{ algorithm: 'chow-liu', jobId: '../models/x' }, 'at "jobId"'],
  [{ algorithm: 'chow-liu', inputs: [] }, '"inputs"'],
  [[], 'A job looks like'],
  [
    { jobId: 'run', dropped: 's3://b/requests/run.json', token: 't', text: '{"algorithm":' },
    'run.json: It is not valid JSON',
  ],
])('records the fault in the job %j', async (input, message) => {
  const { status } = await admit(memoryCloud().cloud(), 'run', input);
  expect(status).toMatchObject({
    jobId: 'run',
    cursor: { phase: { error: { kind: 'input', message: expect.stringContaining(message) } } },
  });
});

it("gives a job id to one execution, and leaves that job's record alone", async () => {
  const { cloud, objects } = memoryCloud();
  const input = { algorithm: 'chow-liu', jobId: 'mine' };
  await admit(cloud(), 'first', input);
  const record = objects.get('jobs/mine/status.json');
  await admit(cloud(), 'first', input);
  await expect(admit(cloud(), 'second', input)).rejects.toThrow('The job id mine is taken');
  await expect(admit(cloud(), 'third', { resume: 'mine' })).rejects.toThrow('its state is running');
  expect(objects.get('jobs/mine/status.json')).toBe(record);
});

it('tries an event key both as it is and form-decoded', () => {
  expect(candidateKeys('requests/a+b%C3%A9.json')).toEqual(['requests/a+b%C3%A9.json', 'requests/a bé.json']);
  expect(candidateKeys('requests/100%.json')).toEqual(['requests/100%.json']);
});
