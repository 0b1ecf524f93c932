// Loopy sum-product on a 500 by 500 spin glass. Warm time leaves out reading and building the graph, on both sides.
import { belfryCommand, cachePath, loadBelfry, timeProcess, timeWarm } from '../support/measure.js';
import { python, runPeer } from '../support/peers.js';
import type { Results } from '../support/results.js';

const SIDE = 500;
/** PGMax works in single precision, so it cannot be held to much less. */
const TOLERANCE = 1e-5;
const REQUIREMENTS = ['pgmax==0.6.1', 'jax==0.4.30', 'jaxlib==0.4.30', 'numpy==1.26.4'];

export default async function (): Promise<Results> {
  const { compileModel, generateGrid, saveModel } = await loadBelfry();
  const [grid, path] = [generateGrid({ rows: SIDE }), cachePath(`grid-${SIDE}.uai`)];
  await saveModel(grid, path);
  const compiled = compileModel(grid, { method: 'loopy', tolerance: TOLERANCE });
  const warm = await timeWarm(() => compiled.marginals(), 3);
  const whole = timeProcess(
    belfryCommand('infer', path, '--method', 'loopy', '--tolerance', TOLERANCE, '--json'),
    1,
  );

  const peer = [python('pgmax', REQUIREMENTS), 'bench/peers/pgmax_grid.py', path, String(TOLERANCE)];
  const { answer } = runPeer<{ seconds: number; iterations: number; marginals: number[] }>(peer);
  const other = runPeer([...peer, String(answer.iterations)]);

  // Each side measures its own residual, so both are also held against the fixed point itself.
  const { marginals } = compileModel(grid, { method: 'loopy', tolerance: 1e-12 }).marginals();
  const [ours, theirs] = [warm.value.marginals.map(([first]) => first), answer.marginals].map((found) =>
    marginals.reduce((most, [first], variable) => Math.max(most, Math.abs(found[variable] - first)), 0),
  );
  if (!warm.value.converged || !(Math.max(ours, theirs) <= 10 * TOLERANCE))
    throw new Error(`Belfry is ${ours} from the fixed point, and PGMax ${theirs}.`);
  return {
    races: [
      {
        work: `Loopy propagation, ${SIDE} × ${SIDE} grid, to a residual of ${TOLERANCE.toExponential()}`,
        peer: 'PGMax 0.6.1 on JAX 0.4.30, CPU',
        target: 2,
        belfry: {
          warmSeconds: warm.seconds,
          processSeconds: whole.seconds,
          peakMegabytes: whole.peakMegabytes,
        },
        other: {
          warmSeconds: answer.seconds,
          processSeconds: other.seconds,
          peakMegabytes: other.peakMegabytes,
        },
        agreement:
          `within ${ours.toExponential(0)} of the fixed point after ${warm.value.iterations} sweeps; ` +
          `PGMax within ${theirs.toExponential(0)} after ${answer.iterations} iterations`,
      },
    ],
  };
}
