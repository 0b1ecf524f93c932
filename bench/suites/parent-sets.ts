// The large enumerations against their reference lists, and what the whole of Hepar II would take.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { compareSets, expectedSets, timeParentSets } from '../support/parent-sets.js';
import type { Figure, Results } from '../support/results.js';

const SAMPLING_SECONDS = 60;

function enumerate(name: string, title: string, flags: (string | number)[] = []): Figure[] {
  const { lists, summary, seconds, peakMegabytes } = timeParentSets(name, flags, 1);
  assert.ok(summary.complete);
  return [
    { name: `${title}: against the reference`, value: compareSets(lists, expectedSets(name)) },
    { name: `${title}: nodes visited`, value: summary.nodesVisited },
    { name: `${title}: time`, value: seconds, unit: 's' },
    {
      name: `${title}: memory`,
      value: peakMegabytes,
      unit: 'MB',
      target: 'under 2 GB',
      isMet: peakMegabytes < 2000,
    },
  ];
}

/** Runs the first tasks, whose random probes estimate the work left, and scales their time by that. */
function estimateHepar(): Figure[] {
  type Stopped = { nodesVisited: number; nodesLeft: number; workDone: number; workLeft: number };
  const workers = Math.min(2, availableParallelism());
  const flags = ['--time-limit', SAMPLING_SECONDS, '--workers', workers];
  const { summary, seconds } = timeParentSets<Stopped>('hepar2-4000', flags, 1);
  const hours = ((workers * seconds) / 3600) * (1 + summary.workLeft / summary.workDone);
  return [
    {
      name: 'All parent sets, hepar2-4000: estimated nodes',
      value: summary.nodesVisited + summary.nodesLeft,
    },
    { name: 'All parent sets, hepar2-4000: estimated time', value: hours, unit: 'core-hours' },
  ];
}

export default async function run(): Promise<Results> {
  return {
    figures: [
      ...['alarm-4000', 'alarm-10000', 'hailfinder-10000'].flatMap((name) =>
        enumerate(name, `All parent sets, ${name}`),
      ),
      ...enumerate('hepar2-4000', 'Parent sets to 5 parents, hepar2-4000', ['--max-parents', 5]),
      ...estimateHepar(),
    ],
  };
}
