import * as z from 'zod';

export const variableSchema = z.strictObject({
  name: z.string(),
  states: z.array(z.string()).min(1),
  binEdges: z.array(z.number()).optional().meta({
    description:
      'For a binned column: state i holds the numbers from edge i-1 up to, not including, edge i. States after the last bin are words.',
  }),
  binValues: z.array(z.number()).optional().meta({
    description: 'For each bin, a number of the training data at or near its median.',
  }),
  other: z
    .string()
    .optional()
    .meta({ description: 'The state that stands for every value without its own.' }),
});

/** A discrete variable. In encoded data state i has the code i, and a missing cell the code `states.length`. */
export type Variable = z.output<typeof variableSchema>;

export const arityOf = (variable: Variable): number => variable.states.length;
