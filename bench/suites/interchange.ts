// pyAgrum reads each reference network as Belfry writes it, and finds the same marginals.
import { readdirSync } from 'node:fs';
import { cachePath, loadBelfry, referencePath } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import {
  greatestDifference,
  PYAGRUM_TOLERANCE,
  pyAgrumCommand,
  type PyAgrumAnswer,
} from '../support/pyagrum.js';
import type { Figure, Results } from '../support/results.js';

export default async function (): Promise<Results> {
  const { loadModel, saveModel, compileModel } = await loadBelfry();
  const files = readdirSync(referencePath('networks'));
  const worst = { bif: 0, bifxml: 0 };
  const unsolved: Figure[] = [];
  for (const file of files) {
    const model = await loadModel(referencePath('networks', file));
    const { marginals } = compileModel(model, { method: 'exact' }).marginals();
    for (const extension of ['bif', 'bifxml'] as const) {
      const path = cachePath(`interchange.${extension}`);
      await saveModel(model, path);
      const { answer } = runPeer<PyAgrumAnswer>(pyAgrumCommand(path, [], 1, [1]));
      if (answer.failure) {
        unsolved.push({ name: `pyAgrum read ${file} but did not solve it`, value: answer.failure });
        break;
      }
      const difference = greatestDifference(marginals, answer.marginals);
      if (!(difference <= PYAGRUM_TOLERANCE))
        throw new Error(`As .${extension}, ${file} differs by ${difference}.`);
      worst[extension] = Math.max(worst[extension], difference);
    }
  }
  const figureOf = ([extension, value]: [string, number]): Figure => ({
    name: `Greatest difference in a marginal when pyAgrum reads ${files.length - unsolved.length} networks from .${extension}`,
    value,
  });
  return { figures: [...Object.entries(worst).map(figureOf), ...unsolved] };
}
