// The large enumerations against their reference lists.
import assert from 'node:assert/strict';
import { compareSets, expectedSets, timeParentSets } from '../support/parent-sets.js';
import type { Figure, Results } from '../support/results.js';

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

export default async function run(): Promise<Results> {
  return {
    figures: [
      ...['alarm-4000', 'alarm-10000', 'hailfinder-10000'].flatMap((name) =>
        enumerate(name, `All parent sets, ${name}`),
      ),
      ...enumerate('hepar2-4000', 'Parent sets to 5 parents, hepar2-4000', ['--max-parents', 5]),
    ],
  };
}
