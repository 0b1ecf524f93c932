import { expect, it } from 'vitest';
import { planToBoundary, runPlan } from '../../shared/engine/plan.js';
import { encode, Values } from '../../shared/engine/store.js';

const double = { name: 'double', map: (task) => 2 * task };
const step = async (job, value) =>
  (await job.superstep(double, { label: '', tasks: [value], shared: null })).mapped[0];

/** Runs a plan afresh at every boundary, as the AWS engine does. */
async function replay(plan, stages = [double]) {
  const stored = new Map();
  const store = {
    read: async (key) => stored.get(key),
    write: async (key, bytes) => void stored.set(key, bytes),
  };
  const program = {
    name: 'test',
    stages,
    plan: async (job) => ({ summary: { value: await plan(job) }, outputs: [] }),
  };
  const boundaries = [];
  for (let last; ;) {
    const run = { program, input: [], options: {}, values: new Values(store), checkpoint: last?.checkpoint };
    last = await planToBoundary(run, last && { mapped: last.tasks.map(double.map), reduced: [] });
    if (!last.stage) return { ...last.summary, boundaries, stored };
    boundaries.push(last);
  }
}

it('does the work of once, and of put, a single time', async () => {
  let calls = 0;
  const { value, supersteps, stored } = await replay(async (job) => {
    const ref = await job.put(await job.once(() => ++calls));
    return step(job, await step(job, await job.get(ref)));
  });
  expect({ value, supersteps, calls, puts: stored.size }).toEqual({
    value: 4,
    supersteps: 2,
    calls: 1,
    puts: 1,
  });
});

it('keeps only the latest state of nested loops', async () => {
  const { value, boundaries } = await replay((job) =>
    job.loop(
      { round: 0, sum: 0 },
      ({ round }) => round === 50,
      async ({ round, sum }) => ({
        round: round + 1,
        sum:
          sum +
          (await job.loop(
            1,
            (power) => power === 8,
            (power) => step(job, power),
          )),
      }),
    ),
  );
  expect(value).toEqual({ round: 50, sum: 400 });
  const sizes = boundaries.map(({ checkpoint }) => encode(checkpoint).length);
  expect(sizes).toHaveLength(150);
  expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThan(10);
});

it('frees a released value only after its loop step has ended', async () => {
  const { boundaries } = await replay(async (job) => {
    await job.loop(
      0,
      (round) => round === 2,
      async (round) => {
        job.release([await job.put(round)]);
        await step(job, await step(job, 1));
        return round + 1;
      },
    );
  });
  expect(boundaries.map(({ garbage }) => garbage)).toEqual([[], [], ['0/plan/0'], []]);
});

it('tells a warning once', async () => {
  const { warnings } = await replay(async (job) => step(job, await step(job, (job.warn('odd'), 1))));
  expect(warnings).toEqual(['odd']);
});

it('refuses two supersteps at once, and a stage that is not listed', async () => {
  const program = {
    name: 'test',
    stages: [double],
    plan: (job) => Promise.all([step(job, 1), step(job, 2)]),
  };
  const execute = async () => ({ mapped: [], reduced: [] });
  await expect(runPlan({ program, values: new Values({}), execute })).rejects.toThrow(
    'during another superstep',
  );
  await expect(replay((job) => step(job, 1), [])).rejects.toThrow('test does not list double');
});
