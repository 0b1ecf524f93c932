import * as z from 'zod';
import { commonFields, type Fault } from './common.js';

export const hoeffdingTreeSchema = z.strictObject({
  ...commonFields,
  kind: z.literal('hoeffding-tree'),
  target: z.int().min(0),
});

/** A decision tree that predicts one variable from the others. */
export type HoeffdingTree = z.output<typeof hoeffdingTreeSchema>;

export function findHoeffdingTreeFault({ variables, target }: HoeffdingTree): Fault {
  return target < variables.length ? undefined : 'its target is no variable';
}
