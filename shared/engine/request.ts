import * as z from 'zod';
import { InputError } from '../errors.js';

/** Job ids become execution names, key prefixes and folder names, so they are as narrow as the narrowest. */
export const JOB_ID = /^[A-Za-z0-9_-]{1,80}$/;

const requestSchema = z.strictObject({
  algorithm: z.string(),
  input: z.union([z.array(z.string()), z.string().transform((address) => [address])]).default([]),
  options: z.record(z.string(), z.unknown()).default({}),
  jobId: z.string().regex(JOB_ID, 'expected 1 to 80 letters, digits, "-" or "_"').optional(),
  maxCost: z.number().positive().optional(),
});

/** A job file, which is also the state machine's input. */
export type JobRequest = z.output<typeof requestSchema>;

export function parseRequest(given: unknown): JobRequest {
  const parsed = requestSchema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(
    `The job is not valid${path.length > 0 ? ` at "${path.join('.')}"` : ''}: ${message}. A job looks like ` +
      '{"algorithm": "chow-liu", "input": ["s3://BUCKET/data/table.csv"], "options": {}}.',
  );
}

export function checkJobId(jobId: string): string {
  if (JOB_ID.test(jobId)) return jobId;
  throw new InputError(`${JSON.stringify(jobId)} is not a job id. "belfry jobs" lists them.`);
}

/** Readable, and in order of time among jobs of one algorithm. */
export function newJobId(algorithm: string): string {
  const time = new Date().toISOString().replace(/[-:]/g, '').replace('T', '-').slice(0, 15);
  const random = Math.floor(Math.random() * 36 ** 6).toString(36);
  return `${algorithm}-${time}-${random.padStart(6, '0')}`;
}
