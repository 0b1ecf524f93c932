import type * as z from 'zod';
import type { Program } from '../engine/contract.js';
import { unknownName } from '../errors.js';

/** The programs that turn a table into a model. Each is loaded only when it runs. */
const learners = {
  'chow-liu': () => import('./chow-liu/program.js'),
  'bagged-trees': () => import('./bagged-trees/program.js'),
  'tree-mixture': () => import('./tree-mixture/program.js'),
  'bayes-net': () => import('./bayes-net/program.js'),
  'hoeffding-tree': () => import('./hoeffding-tree/program.js'),
};

const programs = {
  ...learners,
  'parent-sets': () => import('./parent-sets/program.js'),
  inspect: () => import('./inspect/program.js'),
  infer: () => import('./infer/program.js'),
  score: () => import('./score/program.js'),
  predict: () => import('./predict/program.js'),
  impute: () => import('./impute/program.js'),
  sample: () => import('./sample/program.js'),
};

export type LearnerName = keyof typeof learners;
export type ProgramName = keyof typeof programs;
type ProgramOf<Name extends ProgramName> = Awaited<ReturnType<(typeof programs)[Name]>>['default'];
export type OptionsOf<Name extends ProgramName> = z.input<ProgramOf<Name>['options']>;
export type SummaryOf<Name extends ProgramName> = Awaited<ReturnType<ProgramOf<Name>['plan']>>['summary'];

export const programNames = Object.keys(programs) as ProgramName[];
export const learnerNames = Object.keys(learners) as LearnerName[];

export async function loadProgram(name: string): Promise<Program> {
  if (!Object.hasOwn(programs, name)) throw unknownName('algorithm', name, programNames);
  return (await programs[name as ProgramName]()).default as unknown as Program;
}
