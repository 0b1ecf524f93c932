/** What `infer` is asked, read from names and files into numbers. */
import type { Files } from '../../engine/contract.js';
import { InputError } from '../../errors.js';
import { readText } from '../files.js';
import type { ClusterGraphOf, MethodOptions } from '../inference/solver.js';
import type { Model } from '../model.js';
import { Observations, type Given } from './evidence.js';

export const TASKS = ['marginals', 'map', 'partition', 'joint'] as const;
export type Task = (typeof TASKS)[number];

export interface QuestionOptions extends Omit<MethodOptions, 'clusterGraph'> {
  task?: Task;
  given?: Given;
  /** The address of a file of evidence. */
  evidence?: string;
  query?: readonly string[];
  /** A cluster graph, or the address of one in JSON. */
  clusterGraph?: string | ClusterGraphOf<string | number>;
}

export interface Question {
  task: Task;
  /** Whether the model's weights are probabilities. */
  normalised: boolean;
  evidence: Int32Array;
  /** Without it, every variable is wanted. */
  query?: number[];
  options: MethodOptions;
}

function checkCombination({ task, query, method, maxCluster, clusterGraph }: QuestionOptions): void {
  const refuse = (message: string): never => {
    throw new InputError(message);
  };
  if (task === 'joint' && !query?.length)
    refuse('--task joint needs its variables. Name them with --query A,B.');
  if (task === 'joint' && (method === 'loopy' || clusterGraph))
    refuse('--task joint is always exact. Leave out --method and --cluster-graph.');
  if (clusterGraph && method === 'exact')
    refuse('--cluster-graph is for loopy propagation. Leave out --method exact.');
  if (clusterGraph && maxCluster)
    refuse('--cluster-graph and --max-cluster each choose the clusters. Keep one.');
}

export async function readQuestion(
  files: Files,
  { kind, variables }: Model,
  asked: QuestionOptions,
  warn: (message: string) => void,
): Promise<Question> {
  checkCombination(asked);
  const { task = 'marginals', method, maxCluster, maxMemory, maxIterations, tolerance, damping } = asked;
  const observations = new Observations(variables, warn);
  if (asked.evidence !== undefined)
    observations.addFile(await readText(files, asked.evidence), asked.evidence);
  const { states, findVariable } = observations.addGiven(asked.given ?? {});
  const clusterGraph =
    asked.clusterGraph === undefined
      ? undefined
      : await (
          await import('./cluster-graph-file.js')
        ).readClusterGraph(files, asked.clusterGraph, findVariable);
  return {
    task,
    normalised: kind !== 'markov-net',
    evidence: states,
    query: asked.query?.length ? [...new Set(asked.query.map(findVariable))] : undefined,
    options: { method, maxCluster, maxMemory, maxIterations, tolerance, damping, clusterGraph },
  };
}
