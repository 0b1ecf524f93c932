import * as z from 'zod';
import type { Job, Program } from '../engine/contract.js';
import { recordedOptions } from '../options.js';

export const trainingSchema = z.strictObject({
  algorithm: z.string(),
  options: z.record(z.string(), z.unknown()),
  seed: z.int(),
  rows: z.number().min(0),
  warnings: z.array(z.string()),
  curve: z
    .strictObject({
      x: z.string(),
      y: z.string(),
      series: z.array(
        z.strictObject({ name: z.string(), points: z.array(z.tuple([z.number(), z.number()])) }),
      ),
    })
    .optional()
    .meta({ description: 'The learning curve: the titles of its axes, and its lines.' }),
  results: z
    .record(z.string(), z.union([z.number(), z.string(), z.boolean()]))
    .optional()
    .meta({ description: 'Figures that the learner reported, such as a score.' }),
});

/** How a model was learned. It holds no time and no path, so that equal runs give equal bytes. */
export type Training = z.output<typeof trainingSchema>;

export function trainingOf(
  program: Pick<Program, 'name' | 'options'>,
  { options }: Job<{ seed: number }>,
  { rows, warnings }: { rows: number; warnings: string[] },
): Training {
  const recorded = recordedOptions(program.options, options);
  return { algorithm: program.name, options: recorded, seed: options.seed, rows, warnings };
}
