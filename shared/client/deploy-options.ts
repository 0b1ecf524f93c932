import * as z from 'zod';
import { DEFAULTS } from '../engine/aws/settings.js';

const bucketName = z
  .string()
  .regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "expected a bucket's name, without s3://");

/** The props of the construct that `belfry deploy` can set. */
export const deployOptions = z.strictObject({
  stack: z.string().optional().meta({ description: "the stack's name (default: Belfry)", value: 'NAME' }),
  inputBucket: z
    .array(bucketName)
    .optional()
    .meta({ description: 'another bucket that jobs may read', value: 'NAME', commas: true }),
  concurrency: z
    .int()
    .min(1)
    .max(10_000)
    .default(DEFAULTS.concurrency)
    .meta({ description: 'tasks of a job at once', value: 'N' }),
  memorySize: z
    .int()
    .min(512)
    .max(10_240)
    .default(DEFAULTS.memorySize)
    .meta({ description: 'memory of a task', value: 'MB' }),
  maxCost: z
    .number()
    .positive()
    .default(DEFAULTS.maxCost)
    .meta({ description: 'the limit of a job that sets none', value: 'DOLLARS' }),
  scratchDays: z
    .int()
    .min(2)
    .max(365)
    .default(DEFAULTS.scratchDays)
    .meta({ description: 'how long a job can run or be resumed', value: 'N' }),
  turnsPerExecution: z.int().min(1).max(1000).default(DEFAULTS.turnsPerExecution).meta({
    description: 'supersteps before a job moves to a fresh execution',
    value: 'N',
  }),
});
