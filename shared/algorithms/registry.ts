import type * as z from 'zod';
import type { Program } from '../engine/contract.js';
import { unknownName } from '../errors.js';
import { dataPrograms } from './areas/data.js';
import { inferencePrograms } from './areas/inference.js';
import { mixturesPrograms } from './areas/mixtures.js';
import { queriesPrograms } from './areas/queries.js';
import { streamsPrograms } from './areas/streams.js';
import { structurePrograms } from './areas/structure.js';

/** Every program, loaded only when it runs. */
const programs = {
  'chow-liu': () => import('./chow-liu/program.js'),
  ...mixturesPrograms,
  ...structurePrograms,
  ...streamsPrograms,
  ...inferencePrograms,
  ...queriesPrograms,
  ...dataPrograms,
};

export type ProgramName = keyof typeof programs;
type ProgramOf<Name extends ProgramName> = Awaited<ReturnType<(typeof programs)[Name]>>['default'];
export type OptionsOf<Name extends ProgramName> = z.input<ProgramOf<Name>['options']>;
export type SummaryOf<Name extends ProgramName> = Awaited<ReturnType<ProgramOf<Name>['plan']>>['summary'];

export const programNames = Object.keys(programs) as ProgramName[];

/** The programs that turn a table into a model. */
const LEARNERS = ['chow-liu', 'bagged-trees', 'tree-mixture', 'bayes-net', 'hoeffding-tree'] as const;
export type LearnerName = Extract<(typeof LEARNERS)[number], ProgramName>;
export const learnerNames = programNames.filter((name) =>
  LEARNERS.includes(name as LearnerName),
) as LearnerName[];

export async function loadProgram(name: string): Promise<Program> {
  if (!Object.hasOwn(programs, name)) throw unknownName('algorithm', name, programNames);
  return (await programs[name as ProgramName]()).default as unknown as Program;
}
