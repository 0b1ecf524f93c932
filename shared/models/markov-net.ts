import * as z from 'zod';
import { commonFields, findTableFault, type Fault } from './common.js';

export const markovNetSchema = z.strictObject({
  ...commonFields,
  kind: z.literal('markov-net'),
  factors: z.array(
    z.strictObject({
      scope: z.array(z.int().min(0)),
      table: z.array(z.number().min(0)).meta({ description: "The last variable's state changes fastest." }),
    }),
  ),
});

/** A Markov network or factor graph: a product of non-negative tables, not normalised. */
export type MarkovNet = z.output<typeof markovNetSchema>;

export function findMarkovNetFault({ variables, factors }: MarkovNet): Fault {
  for (const [index, { scope, table }] of factors.entries()) {
    const fault = findTableFault(variables, scope, table.length);
    if (fault) return `factor ${index} ${fault}`;
  }
  return undefined;
}
