import * as z from 'zod';
import { variableSchema } from '../data/variable.js';
import { commonFields, type Fault } from './common.js';

export const MOST_CLASSES = 1000;
export const LEAF_PREDICTIONS = ['majority', 'naive-bayes', 'adaptive'] as const;

const count = z.int().min(0);
const weight = z.number().min(0);
const tally = z.tuple([weight, weight]).meta({ description: 'Rows, and the mistakes among them.' });

/** What `--drift` keeps at a node. It plays no part in a prediction. */
const driftFields = {
  watch: z.strictObject({ settled: tally, recent: tally }).optional(),
  challenger: z
    .strictObject({ root: count, patience: z.number(), rows: count, mistakes: count, incumbent: count })
    .optional()
    .meta({ description: 'A subtree that learns beside this one, and the mistakes of both of late.' }),
};

const branchFields = { variable: count, left: count, right: count, ...driftFields };

const thresholdSchema = z
  .strictObject({ ...branchFields, threshold: z.number(), missing: z.enum(['left', 'right']) })
  .meta({ description: 'Numbers up to and including the threshold go left. A word counts as missing.' });

const subsetSchema = z
  .strictObject({ ...branchFields, states: z.array(count).min(1) })
  .meta({ description: 'These states go left. All else goes right, missing cells too.' });

const leafSchema = z.strictObject({
  classes: z.array(count).meta({ description: 'The states of the target that have come here.' }),
  counts: z.array(z.int().min(1)).meta({ description: 'The rows of each of those classes.' }),
  lead: z.number().meta({ description: 'Above 0, naive Bayes has lately done better than the majority.' }),
  promise: weight.meta({ description: "The majority's mistakes, fading with age." }),
  bytes: count.meta({ description: 'The size of the statistics, when there last were any.' }),
  statistics: z.base64().optional().meta({ description: 'Packed. A deactivated leaf has none.' }),
  ...driftFields,
});

const scoreSchema = z
  .strictObject({ rows: count, tree: count, majority: count, lastLabel: count })
  .meta({ description: 'Labelled rows, and how many each predictor got right before it learned them.' });

export const hoeffdingTreeSchema = z.strictObject({
  ...commonFields,
  kind: z.literal('hoeffding-tree'),
  variables: z
    .array(z.strictObject({ name: variableSchema.shape.name, states: z.array(z.string()) }))
    .min(1)
    .meta({ description: 'The states are the words seen, oldest first. A column of numbers has none.' }),
  target: count.meta({ description: 'The variable to predict, which is the last.' }),
  categorical: z.array(count).meta({ description: 'The variables whose numbers are read as words.' }),
  leafPrediction: z.enum(LEAF_PREDICTIONS),
  progress: z.strictObject({
    rows: count.meta({ description: 'The rows read, with a label or without.' }),
    classCounts: z.array(count),
    lastLabel: count.optional(),
    score: scoreSchema,
    history: z.array(scoreSchema),
    replacements: count.meta({ description: 'How often a challenger has replaced a subtree.' }),
  }),
  nodes: z
    .array(z.union([leafSchema, thresholdSchema, subsetSchema]))
    .min(1)
    .meta({ description: 'The root is first, and every node comes before those that it names.' }),
});

/** A decision tree that predicts one variable from the others, with all that it needs to go on learning. */
export type HoeffdingTree = z.output<typeof hoeffdingTreeSchema>;
export type TreeLeaf = z.output<typeof leafSchema>;
export type TreeBranch = z.output<typeof thresholdSchema> | z.output<typeof subsetSchema>;
export type TreeNode = TreeLeaf | TreeBranch;

/** The question that a branch asks of a row. */
export type Test =
  { variable: number; threshold: number; missing: 'left' | 'right' } | { variable: number; states: number[] };

function findNodeFault({ variables, target }: HoeffdingTree, node: TreeNode): Fault {
  const areStates = (states: number[], variable: number): boolean =>
    new Set(states).size === states.length &&
    states.every((state) => state < variables[variable].states.length);
  if ('classes' in node) {
    if (node.classes.length !== node.counts.length) return 'needs one count for each class';
    return areStates(node.classes, target) ? undefined : 'names a class twice, or one that the target lacks';
  }
  if (node.variable >= variables.length || node.variable === target) return 'tests no input variable';
  if ('states' in node && !areStates(node.states, node.variable))
    return 'names a state twice, or one that its variable lacks';
  return undefined;
}

export function findHoeffdingTreeFault(model: HoeffdingTree): Fault {
  const { variables, target, categorical, progress, nodes } = model;
  if (target !== variables.length - 1) return 'its target is not its last variable';
  if (categorical.some((variable) => variable >= variables.length))
    return 'a categorical variable is unknown';
  const classes = variables[target].states.length;
  if (classes === 0 || classes > MOST_CLASSES) return `its target needs from 1 to ${MOST_CLASSES} states`;
  if (progress.classCounts.length !== classes || (progress.lastLabel ?? 0) >= classes)
    return "its progress does not fit the target's states";
  const hasParent = new Uint8Array(nodes.length);
  for (const [at, node] of nodes.entries()) {
    if (at > 0 && !hasParent[at]) return `node ${at} has no parent`;
    const fault = findNodeFault(model, node);
    if (fault) return `node ${at} ${fault}`;
    const named = 'classes' in node ? [] : [node.left, node.right];
    for (const child of node.challenger ? [...named, node.challenger.root] : named) {
      if (child <= at || child >= nodes.length || hasParent[child]++)
        return `node ${at} cannot have node ${child} as a child`;
    }
  }
  return undefined;
}
