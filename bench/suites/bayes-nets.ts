// Alarm's proof, and the default search against hill climbing. One scorer, in NumPy, judges every graph.
import assert from 'node:assert/strict';
import { belfryCommand, cachePath, referencePath, timeProcess } from '../support/measure.js';
import { samplePath } from '../support/parent-sets.js';
import { python, runPeer } from '../support/peers.js';
import type { Figure, Results } from '../support/results.js';

const PEERS = { pyagrum: 'pyAgrum 3.3.1', pgmpy: 'pgmpy 1.1.2' };
const ALARM_OPTIMUM = -43190.565;

/** The score is null for a peer that did not finish. */
type Scored = { score: number | null; seconds: number };
type Learned = { score: number; optimal: boolean; edges: string[][]; seconds: number };

function learn(data: string, ...flags: string[]): Learned {
  const output = ['-o', cachePath('bayes-net.json'), '--json', '-q'];
  const { stdout, seconds } = timeProcess(belfryCommand('learn', 'bayes-net', data, ...output, ...flags), 1);
  return { ...(JSON.parse(stdout) as Learned), seconds };
}

function proveAlarm(): Figure[] {
  const { score, optimal, seconds } = learn(samplePath('alarm-4000'), '--exact');
  assert.ok(optimal && Math.abs(score - ALARM_OPTIMUM) < 1e-3, `Alarm scored ${score}`);
  const name = 'alarm-4000, from the table to the proved optimum';
  return [{ name, value: seconds, unit: 's', target: 'under 10 minutes', isMet: seconds < 600 }];
}

function compareWithClimbing(name: string, data: string): Figure[] {
  const script = [python('pgm', ['pyagrum==3.3.1', 'pgmpy==1.1.2']), 'bench/peers/hill_climbing.py', data];
  // The order of a Python set can decide pgmpy's ties.
  const ask = (what: string): Scored => runPeer<Scored>(['env', 'PYTHONHASHSEED=0', ...script, what]).answer;
  const learned = learn(data);
  const score = Number(ask(JSON.stringify(learned.edges)).score);
  assert.ok(Math.abs(score - learned.score) < 1e-5, `Belfry reports ${learned.score}, the scorer ${score}`);
  const peers = Object.entries(PEERS).map(([peer, title]) => ({ title, ...ask(peer) }));
  const isMet = peers.every((peer) => peer.score !== null && score >= peer.score - 1e-6);
  return [
    { name: `${name}: BIC, Belfry's default`, value: score, target: 'no lower than hill climbing', isMet },
    { name: `${name}: time, Belfry's default`, value: learned.seconds, unit: 's' },
    ...peers.flatMap((peer) => [
      { name: `${name}: BIC, hill climbing in ${peer.title}`, value: peer.score ?? 'did not finish' },
      { name: `${name}: time, hill climbing in ${peer.title}`, value: peer.seconds, unit: 's' },
    ]),
  ];
}

export default async function run(): Promise<Results> {
  return {
    figures: [
      ...proveAlarm(),
      ...compareWithClimbing('hepar2-4000', samplePath('hepar2-4000')),
      ...compareWithClimbing('dna', referencePath('density', 'dna.train.data.gz')),
    ],
  };
}
