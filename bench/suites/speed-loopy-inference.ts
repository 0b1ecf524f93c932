// Loopy sum-product on a 500 by 500 spin glass. Warm time leaves out reading and building the graph, on both sides.
import type { CompiledModel } from '../../shared/index.js';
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
  const peer = [python('pgmax', REQUIREMENTS), 'bench/peers/pgmax_grid.py', path, String(TOLERANCE)];
  const { answer } = runPeer<{ seconds: number; iterations: number; marginals: number[] }>(peer);
  const other = runPeer([...peer, String(answer.iterations)]);

  // The two define a residual differently, so Belfry's is tightened until it ends as near the fixed point as PGMax.
  const compile = (tolerance: number): CompiledModel => compileModel(grid, { method: 'loopy', tolerance });
  const firstsOf = (compiled: CompiledModel): number[] =>
    compiled.marginals().marginals.map(([first]) => first);
  const fixedPoint = firstsOf(compile(1e-12));
  const distanceOf = (found: number[]): number =>
    fixedPoint.reduce((most, wanted, variable) => Math.max(most, Math.abs(found[variable] - wanted)), 0);
  const theirs = distanceOf(answer.marginals);
  if (!(theirs <= 10 * TOLERANCE)) throw new Error(`PGMax ends ${theirs} from Belfry's fixed point.`);
  let tolerance = TOLERANCE;
  while (distanceOf(firstsOf(compile(tolerance))) > theirs) tolerance /= 2;

  const compiled = compile(tolerance);
  const warm = await timeWarm(() => compiled.marginals(), 15, 2);
  const ours = distanceOf(firstsOf(compiled));
  const whole = timeProcess(
    belfryCommand('infer', path, '--method', 'loopy', '--tolerance', tolerance, '--json'),
    1,
  );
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
