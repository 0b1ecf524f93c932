import assert from 'node:assert/strict';
import { holdOutAccuracy, percent } from '../support/hoeffding.js';
import { belfryCommand, cachePath, loadBelfry, timeProcess, timeWarm } from '../support/measure.js';
import type { Race, Results, Timing } from '../support/results.js';
import { MOA, RIVER, runMoa, runRiver, spectraArff, spectraCsv } from '../support/stream-peers.js';

/**
 * MOA's quickest way to a good tree: naive Bayes leaves, few tries to split, an eager tie threshold and ample
 * memory. It only trains. With its default adaptive leaves, or testing each row as Belfry does, it is much slower.
 */
const MOA_OPTIONS = '-l NB -g 2000 -t 0.3 -c 0.001 -m 2000000000 -e 2000000000';

/** How far below a peer's accuracy still counts as equal. */
const TOLERANCE = 0.005;

async function timeBelfry(
  file: string,
  runs: number,
): Promise<{ timing: Timing; model: string; prequential: number }> {
  const { learn } = await loadBelfry();
  const model = cachePath('hoeffding-tree.json');
  const command = belfryCommand('learn', 'hoeffding-tree', file, '--target', 'class', '-o', model, '--json');
  const { seconds: processSeconds, peakMegabytes } = timeProcess(command, runs);
  const { seconds, value } = await timeWarm(() => learn('hoeffding-tree', file, { target: 'class' }), runs);
  return {
    timing: { warmSeconds: seconds, processSeconds, peakMegabytes },
    model,
    prequential: value.prequentialAccuracy,
  };
}

async function raceMoa(): Promise<Race> {
  const [train, test] = [{ rows: 1_250_000 }, { rows: 20_000, seed: 1 }];
  const { answer, seconds, peakMegabytes } = runMoa(
    'train',
    MOA_OPTIONS,
    await spectraArff(train),
    await spectraArff(test),
  );
  const { timing, model } = await timeBelfry(await spectraCsv(train), 2);
  const accuracy = await holdOutAccuracy(model, await spectraCsv(test));
  assert.ok(accuracy >= answer.holdOut - TOLERANCE, `Belfry scores ${accuracy}, and MOA ${answer.holdOut}.`);
  return {
    work: 'Hoeffding tree, 1.25 million rows × 60',
    peer: MOA,
    target: 3,
    belfry: timing,
    other: { warmSeconds: answer.seconds, processSeconds: seconds - answer.testSeconds, peakMegabytes },
    agreement: `hold-out accuracy ${percent(accuracy)}% against MOA's ${percent(answer.holdOut)}%; MOA, which has one thread, only trains, and Belfry also tests each row`,
  };
}

async function raceRiver(): Promise<Race> {
  const prefix = { rows: 3000 };
  const { answer, seconds, peakMegabytes } = runRiver(await spectraArff(prefix));
  const { timing, prequential } = await timeBelfry(await spectraCsv(prefix), 5);
  assert.ok(
    prequential >= answer.prequential - TOLERANCE,
    `Belfry scores ${prequential}, and river ${answer.prequential}.`,
  );
  return {
    work: `Hoeffding tree, the first ${prefix.rows.toLocaleString('en')} of those rows`,
    peer: RIVER,
    target: 50,
    belfry: timing,
    other: { warmSeconds: answer.seconds, processSeconds: seconds, peakMegabytes },
    agreement: `test-then-train accuracy ${percent(prequential)}% against river's ${percent(answer.prequential)}%`,
  };
}

export default async function run(): Promise<Results> {
  return { races: [await raceMoa(), await raceRiver()] };
}
