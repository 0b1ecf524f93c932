import * as z from 'zod';
import { findNodeFault, nodeSchema } from './bayes-net.js';
import { commonFields, type Fault } from './common.js';

export const treeMixtureSchema = z.strictObject({
  ...commonFields,
  kind: z.literal('tree-mixture'),
  components: z.array(z.strictObject({ weight: z.number().min(0), nodes: z.array(nodeSchema) })).min(1),
});

/** A weighted average of forests over the same variables. */
export type TreeMixture = z.output<typeof treeMixtureSchema>;

export function findTreeMixtureFault({ variables, components }: TreeMixture): Fault {
  for (const [index, { nodes }] of components.entries()) {
    const isForest = nodes.every(({ parents }) => parents.length <= 1);
    const fault = isForest ? findNodeFault(variables, nodes) : 'a variable has two parents';
    if (fault) return `in component ${index}, ${fault}`;
  }
  const total = components.reduce((sum, { weight }) => sum + weight, 0);
  return Math.abs(total - 1) > 1e-6 ? `the components' weights sum to ${total}, not 1` : undefined;
}
