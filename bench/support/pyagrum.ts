import { python } from './peers.js';

const VERSION = '3.3.1';
export const PYAGRUM = `pyAgrum ${VERSION} LazyPropagation`;
/** pyAgrum reads a file's numbers in single precision. */
export const PYAGRUM_TOLERANCE = 1e-5;

export interface PyAgrumAnswer {
  seconds: number;
  /** The fastest of the numbers of threads that it was given. */
  threads: number;
  marginals: number[][];
  /** How it had to depart from the plain way. */
  remark?: string;
  /** Why it has no answer, and none of the other fields. */
  failure?: string;
}

export function pyAgrumCommand(path: string, evidence: number[], runs: number, threads: number[]): string[] {
  const script = [python('pgm', [`pyagrum==${VERSION}`]), 'bench/peers/pyagrum_marginals.py'];
  return [...script, path, JSON.stringify(evidence), String(runs), threads.join()];
}

/** The greatest difference between two lists of marginals. It is NaN if one lacks an entry. */
export function greatestDifference(
  first: readonly ArrayLike<number>[],
  second: readonly ArrayLike<number>[],
): number {
  let most = 0;
  first.forEach((row, at) => {
    for (let state = 0; state < row.length; state++)
      most = Math.max(most, Math.abs(row[state] - second[at][state]));
  });
  return most;
}
