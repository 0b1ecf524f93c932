import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it, onTestFinished, vi } from 'vitest';
import { learn, resumeJob, runJob } from '../../shared/index.js';
import { referencePath } from '../support/reference.js';
import { readJkl } from '../support/structure.js';

const sampleOf = (name) => referencePath('samples', `${name}.csv.gz`);
const scoresOf = (name) => referencePath('expected', `${name}.bic.jkl.gz`);
const expectedOf = (name) => readJkl(gunzipSync(readFileSync(scoresOf(name))));
const sizeOf = (key) => key.split('|')[1].split(',').filter(Boolean).length;

function expectSets(bytes, wanted) {
  const found = readJkl(bytes);
  expect([...found.keys()].sort()).toEqual([...wanted.keys()].sort());
  for (const [key, score] of wanted) expect(found.get(key)).toBeCloseTo(score, 5);
}

it.each([
  ['sachs-2000', 562],
  ['child-4000', 35_000],
  ['alarm-4000', 400_000],
])('lists all parent sets of %s, in at most %i nodes', async (name, nodes) => {
  const { summary, output } = await runJob('parent-sets', sampleOf(name), {});
  expectSets(output.bytes, expectedOf(name));
  expect(summary.complete).toBe(true);
  expect(summary.nodesVisited).toBeLessThanOrEqual(nodes);
});

it.each(['alarm-10000', 'hailfinder-10000', 'hepar2-4000'])(
  'lists the sets of %s to three parents',
  async (name) => {
    const { output } = await runJob('parent-sets', sampleOf(name), { maxParents: 3 });
    expectSets(output.bytes, new Map([...expectedOf(name)].filter(([key]) => sizeOf(key) <= 3)));
  },
);

it("gives GOBNILP's BDeu scores", async () => {
  const all = readJkl(readFileSync(referencePath('expected', 'asia_10000.dat.3.jkl')));
  const partsOf = (key) => key.split(/[|,]/).filter(Boolean);
  const isBeaten = ([key, score]) =>
    [...all].some(([other, rival]) => {
      const [[child, ...parents], [otherChild, ...fewer]] = [partsOf(key), partsOf(other)];
      return (
        other !== key && child === otherChild && fewer.every((v) => parents.includes(v)) && rival >= score
      );
    });
  const options = { score: 'bdeu', maxParents: 3 };
  const { output } = await runJob('parent-sets', referencePath('samples', 'asia_10000.dat'), options);
  expectSets(output.bytes, new Map([...all].filter((set) => !isBeaten(set))));
});

it.each([
  ['sachs-2000', 'auto', -14705.57],
  ['sachs-2000', 'integer', -14705.57],
  ['child-4000', 'auto', -49362.953],
  ['child-4000', 'integer', -49362.953],
])('proves the optimum of %s with the solver %s', async (name, solver, score) => {
  const result = await learn('bayes-net', sampleOf(name), { solver });
  expect(result.optimal).toBe(true);
  expect(result.score).toBeCloseTo(score, 3);
});

it("reaches Alarm's optimum on a small budget, below a valid bound", async () => {
  const result = await learn('bayes-net', sampleOf('alarm-4000'), {
    scores: scoresOf('alarm-4000'),
    budget: 4,
  });
  expect(result.score).toBeCloseTo(-43190.565, 3);
  expect(result.upperBound).toBeGreaterThanOrEqual(result.score);
  expect(result.upperBound).toBeLessThan(result.score + 500);
});

it('resumes an enumeration that was interrupted depth first', async () => {
  vi.stubEnv('BELFRY_CHECKPOINT_SECONDS', '0');
  onTestFinished(() => vi.unstubAllEnvs());
  const stop = new AbortController();
  const options = { layerNodes: 0, taskSeconds: 0.005, partitions: 4, workers: 1 };
  let jobId;
  const control = {
    signal: stop.signal,
    onResumable: (id) => (jobId = id),
    onProgress: ({ label }) => jobId && /scored, about/.test(label) && stop.abort(),
  };
  await expect(runJob('parent-sets', sampleOf('child-4000'), options, control)).rejects.toThrow();
  const labels = [];
  const { output } = await resumeJob(jobId, { onProgress: ({ label }) => labels.push(label) });
  expect(labels[0]).toContain('layers 2 and up');
  expectSets(output.bytes, expectedOf('child-4000'));
});
