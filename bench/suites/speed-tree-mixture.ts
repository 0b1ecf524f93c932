import assert from 'node:assert/strict';
import { cachePath, loadBelfry, median, referencePath } from '../support/measure.js';
import { python, runPeer } from '../support/peers.js';
import type { Race, Results } from '../support/results.js';

const NUMPY = '2.4.6';
const TREES = 20;
const RUNS = 9;

/**
 * Belfry's time is that of a whole superstep inside a job, from its start to the next one's. It includes the
 * shuffle and the scoring of the validation rows, which NumPy is spared.
 */
async function race(set: string): Promise<Race> {
  const { learn } = await loadBelfry();
  const [training, validation] = ['train', 'valid'].map((part) =>
    referencePath('density', `${set}.${part}.data.gz`),
  );
  const output = cachePath(`${set}-${TREES}-trees.json`);
  const options = { trees: TREES, validation, restarts: 1, smoothing: 16, pseudocount: 1 };
  const times: number[] = [];
  let expected: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    let last = { superstep: -1, label: '', time: 0 };
    const { model, iterations } = await learn('tree-mixture', training, options, {
      output,
      onProgress({ superstep, label }) {
        if (superstep === last.superstep) return;
        const time = performance.now();
        // The first run warms up, and the first iteration starts from trees with no edges.
        if (run > 0 && /iteration (?!1$)/.test(last.label)) times.push((time - last.time) / 1000);
        last = { superstep, label, time };
      },
    });
    assert.ok(model.kind === 'tree-mixture' && model.components.length === TREES, 'A tree was dropped.');
    const points = model.training?.curve?.series[0].points ?? [];
    expected = points.slice(iterations - 1, iterations + 1).map(([, objective]) => objective);
  }

  const { answer } = runPeer<{ seconds: number; before: number; after: number }>([
    python('science', [`numpy==${NUMPY}`]),
    'bench/peers/tree_mixture_numpy.py',
    training,
    output,
    '31',
  ]);
  const found = [answer.before, answer.after];
  assert.ok(
    found.every((objective, at) => Math.abs(objective / expected[at] - 1) < 1e-5),
    `The penalised likelihoods are ${expected.join(' then ')} in Belfry, and ${found.join(' then ')} in NumPy.`,
  );
  return {
    work: `EM iteration, ${TREES} trees, ${set}`,
    peer: `numpy ${NUMPY}, single precision`,
    target: 2,
    belfry: { warmSeconds: median(times) },
    other: { warmSeconds: answer.seconds },
    agreement: 'penalised likelihood before and after an iteration within 1e-5',
  };
}

export default async function run(): Promise<Results> {
  return { races: [await race('baudio'), await race('bbc')] };
}
