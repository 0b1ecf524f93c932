import * as z from 'zod';

export const variableSchema = z.strictObject({
  name: z.string(),
  states: z.array(z.string()).min(1),
  binEdges: z.array(z.number()).optional().meta({
    description: 'For a binned column: state i holds the numbers from edge i-1 up to, not including, edge i.',
  }),
});

/** A discrete variable. In encoded data state i has the code i, and a missing cell the code `states.length`. */
export type Variable = z.output<typeof variableSchema>;

export const arityOf = (variable: Variable): number => variable.states.length;
