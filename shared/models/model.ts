import * as z from 'zod';
import { bayesNetSchema, findNodeFault } from './bayes-net.js';
import { findVariableFault, type Fault } from './common.js';
import { findHoeffdingTreeFault, hoeffdingTreeSchema } from './hoeffding-tree.js';
import { findMarkovNetFault, markovNetSchema } from './markov-net.js';
import { findTreeMixtureFault, treeMixtureSchema } from './tree-mixture.js';

export const modelSchema = z
  .discriminatedUnion('kind', [bayesNetSchema, markovNetSchema, treeMixtureSchema, hoeffdingTreeSchema])
  .meta({ title: 'Belfry model' });

/** A model in memory is its artifact, parsed: plain data. */
export type Model = z.output<typeof modelSchema>;

function findParameterFault(model: Model): Fault {
  switch (model.kind) {
    case 'bayes-net':
      return findNodeFault(model.variables, model.nodes);
    case 'markov-net':
      return findMarkovNetFault(model);
    case 'tree-mixture':
      return findTreeMixtureFault(model);
    case 'hoeffding-tree':
      return findHoeffdingTreeFault(model);
  }
}

export function findModelFault(model: Model): Fault {
  return findVariableFault(model.variables) ?? findParameterFault(model);
}

/** A model of all its variables together, and not of one given the others. */
export type GenerativeModel = Exclude<Model, { kind: 'hoeffding-tree' }>;
