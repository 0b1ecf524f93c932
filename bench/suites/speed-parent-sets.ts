import { execFileSync } from 'node:child_process';
import { cachePath, loadBelfry, referencePath, timeProcess, timeWarm } from '../support/measure.js';
import { compareSets, readSample, readSetLines, samplePath, timeParentSets } from '../support/parent-sets.js';
import { python, runPeer } from '../support/peers.js';
import type { Race, Results, Timing } from '../support/results.js';

const SCORING_NEEDS = [
  'numpy==2.4.6',
  'scipy==1.17.1',
  'scikit-learn==1.9.1',
  'pandas==3.1.1',
  'numba==0.68.1',
];

async function timeBelfry(
  name: string,
  maxParents: number | undefined,
  runs: number,
): Promise<ReturnType<typeof timeParentSets> & { timing: Timing }> {
  const { runJob } = await loadBelfry();
  const warm = await timeWarm(
    () => runJob('parent-sets', samplePath(name), { maxParents }),
    runs,
    Math.floor(runs / 2),
  );
  const whole = timeParentSets(name, maxParents === undefined ? [] : ['--max-parents', maxParents], 3);
  const timing = {
    warmSeconds: warm.seconds,
    processSeconds: whole.seconds,
    peakMegabytes: whole.peakMegabytes,
  };
  return { ...whole, timing };
}

async function raceBaseline(): Promise<Race> {
  const program = cachePath('parent-sets-baseline');
  const source = referencePath('..', 'baselines', 'parent_sets.cpp');
  execFileSync('g++', ['-std=c++17', '-O3', '-march=native', '-o', program, source]);
  const { names, rows } = readSample('alarm-4000');
  const states = names.map((_, column) => [...new Set(rows.map((row) => row[column]))]);
  const lines = rows.map((row) => row.map((cell, column) => states[column].indexOf(cell)).join(' '));
  const peer = timeProcess([program], 1, `${rows.length} ${names.length}\n${lines.join('\n')}\n`);
  const { lists, timing } = await timeBelfry('alarm-4000', undefined, 3);
  return {
    work: 'All parent sets, alarm-4000',
    peer: 'the C++ baseline (g++ -O3 -march=native, one core)',
    target: 3,
    belfry: timing,
    // A native program has no start-up to set apart.
    other: { warmSeconds: peer.seconds, processSeconds: peer.seconds, peakMegabytes: peer.peakMegabytes },
    agreement: compareSets(lists, readSetLines(peer.stdout.trim().split('\n'), names.length)),
  };
}

async function racePygobnilp(): Promise<Race> {
  // Its scoring module needs neither Gurobi nor Graphviz, which the rest of the package does.
  python('gobnilp', SCORING_NEEDS);
  const interpreter = python('gobnilp', ['--no-deps', 'pygobnilp==1.0']);
  const command = [interpreter, 'bench/peers/parent_sets_pygobnilp.py', samplePath('alarm-10000'), '3'];
  const peer = runPeer<{ seconds: number; sets: string[] }>(command);
  const { lists, timing } = await timeBelfry('alarm-10000', 3, 7);
  return {
    work: 'Parent sets to 3 parents, alarm-10000',
    peer: 'pygobnilp 1.0, its scoring on two processes',
    target: 50,
    belfry: timing,
    other: {
      warmSeconds: peer.answer.seconds,
      processSeconds: peer.seconds,
      peakMegabytes: peer.peakMegabytes,
    },
    agreement: compareSets(lists, readSetLines(peer.answer.sets, lists.length)),
  };
}

export default async function run(): Promise<Results> {
  return { races: [await racePygobnilp(), await raceBaseline()] };
}
