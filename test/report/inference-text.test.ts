import { expect, it } from 'vitest';
import { infer } from '../../shared/client/infer.js';
import { describeInference } from '../../shared/report/inference-text.js';

const alone = (states) => ({
  formatVersion: 1,
  kind: 'bayes-net',
  variables: [{ name: 'n', states }],
  nodes: [{ parents: [], table: states.map(() => 1 / states.length) }],
});

it.each([
  [['-1', '0', '2', '2.5', '10']],
  [['<2', '2', '3..6', '6', '>=7', 'none', 'many']],
  [['yes', 'no', '5..9', '<5']],
])('lists the states %j in their order', async (states) => {
  const text = describeInference(await infer(alone(states)));
  expect([...text.matchAll(/(\S+) +[\d.]+%/g)].map(([, state]) => state)).toEqual(states);
});

it('speaks of no clusters where the evidence leaves no variable', async () => {
  const { note } = await infer(alone(['a', 'b']), { given: { n: 'a' }, method: 'loopy', maxCluster: 4 });
  expect(note).toContain('on the Bethe graph');
});
