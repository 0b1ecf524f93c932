// What earlier releases wrote must open whole. The fixtures are never changed; a new format adds its own.
import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { afterEach, expect, it, vi } from 'vitest';
import { formatJob } from '../../cli/job-views.js';
import { admit } from '../../shared/engine/aws/admission.js';
import { readStatus } from '../../shared/engine/aws/job-record.js';
import { infer, jobStatus, learn, loadModel, predict, resumeJob, score } from '../../shared/index.js';
import { memoryCloud } from '../support/memory-cloud.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const COMMUTES = 'examples/commutes.csv';
const pathOf = (name) => `test/compatibility/fixtures/${name}.json`;
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
afterEach(() => vi.unstubAllEnvs());

it.each(['chow-liu', 'bayes-net', 'tree-mixture', 'markov-net', 'hoeffding-tree'])(
  'opens a version 1 %s whole, and the published schema describes it',
  async (kind) => {
    const stored = readJson(pathOf(`v1-${kind}`));
    expect(await loadModel(pathOf(`v1-${kind}`))).toEqual(stored);
    const isValid = new Ajv({ strict: false, validateFormats: false }).compile(
      readJson('docs/model.schema.json'),
    );
    expect([isValid(stored), isValid({ ...stored, variables: [] })]).toEqual([true, false]);
  },
);

it.each([
  ['chow-liu', -5.703398748743292],
  ['bayes-net', -5.470420207498242],
  ['tree-mixture', -5.593717762863714],
])('scores with a version 1 %s as its release did', async (kind, expected) => {
  expect((await score(pathOf(`v1-${kind}`), COMMUTES, { explain: 0 })).meanLogLikelihood).toBeCloseTo(
    expected,
    9,
  );
});

it('sums a version 1 markov-net as enumeration does', async () => {
  const { factors } = readJson(pathOf('v1-markov-net'));
  const valueOf = (bits) =>
    factors.reduce(
      (product, { scope, table }) =>
        product * table[scope.reduce((at, variable) => 2 * at + ((bits >> variable) & 1), 0)],
      1,
    );
  const total = Array.from({ length: 16 }, (_, bits) => valueOf(bits)).reduce((sum, value) => sum + value);
  expect((await infer(pathOf('v1-markov-net'), { task: 'partition' })).logZ).toBeCloseTo(Math.log(total), 9);
});

it('predicts with a version 1 hoeffding-tree, and goes on learning it', async () => {
  const from = pathOf('v1-hoeffding-tree');
  expect((await predict(from, COMMUTES)).accuracy).toBe(0.921);
  expect((await learn('hoeffding-tree', COMMUTES, { from })).rows).toBe(4000);
});

it('resumes a version 1 local job from its record alone', async () => {
  const record = readJson(pathOf('v1-local-status'));
  vi.stubEnv('BELFRY_HOME', scratch.path());
  scratch.write(`jobs/${record.jobId}/status.json`, JSON.stringify(record));
  expect(await jobStatus(record.jobId)).toEqual(record);
  expect((await resumeJob(record.jobId)).summary.rows).toBe(2000);
});

it('shows a version 1 cloud job, and starts a stopped one over', async () => {
  const record = readJson(pathOf('v1-cloud-status'));
  const cloud = memoryCloud().cloud();
  const store = (status) => cloud.bucket.put(`jobs/${record.jobId}/status.json`, JSON.stringify(status));
  await store(record);
  expect(await readStatus(cloud.bucket, record.jobId)).toEqual(record);
  expect(formatJob(record)).toContain('11 invocations, 9.1 GB-seconds');
  await store({ ...record, state: 'cancelled' });
  const { status } = await admit(cloud, 'again', { resume: record.jobId });
  expect(status).toMatchObject({
    state: 'running',
    request: record.request,
    cursor: { run: 1, superstep: 0 },
  });
});
