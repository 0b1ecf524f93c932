// The sizes at which Scotti and Idlas (2019) needed a cluster, from the file to every marginal as JSON.
import type { Inferred } from '../../shared/client/infer.js';
import { belfryCommand, cachePath, timeProcess } from '../support/measure.js';
import type { Figure, Results } from '../support/results.js';

const NODES = 500_000;

function measure(shape: string, maxChildren: number): Figure[] {
  const path = cachePath(`factor-tree-${maxChildren}.uai`);
  timeProcess(
    belfryCommand('generate', 'factor-tree', '--nodes', NODES, '--max-children', maxChildren, '-o', path),
    1,
  );
  const { seconds, peakMegabytes, stdout } = timeProcess(belfryCommand('infer', path, '--json'), 1);
  const { exact, logZ, marginals = {} } = JSON.parse(stdout) as Inferred;
  const sums = Object.values(marginals).map((states) => Object.values(states).reduce((a, b) => a + b));
  if (
    !exact ||
    !Number.isFinite(logZ) ||
    sums.length === 0 ||
    !sums.every((sum) => Math.abs(sum - 1) < 1e-12)
  )
    throw new Error(`The answer for ${shape} is not exact, finite and normalised.`);
  const name = `All marginals of ${shape}, 500,000 nodes`;
  return [
    { name, value: seconds, unit: 's', target: 'under 10 s', isMet: seconds < 10 },
    { name: `${name}: peak memory`, value: peakMegabytes, unit: 'MB' },
  ];
}

export default async function (): Promise<Results> {
  return {
    figures: [...measure('a chain', 1), ...measure('a factor tree with 1 to 10 children a node', 10)],
  };
}
