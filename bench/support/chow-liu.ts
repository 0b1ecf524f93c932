import { belfryCommand, cachePath, loadBelfry, timeProcess, timeWarm } from './measure.js';
import type { Timing } from './results.js';

export function learnCommand(file: string, ...flags: (string | number)[]): string[] {
  return belfryCommand(
    'learn',
    'chow-liu',
    file,
    '-o',
    cachePath('chow-liu.json'),
    '--json',
    '--quiet',
    ...flags,
  );
}

/** Both timings include reading the CSV, fitting the parameters and writing the artifact's text. */
export async function timeChowLiu(
  file: string,
  runs: number,
): Promise<{ timing: Timing; total: number; edges: string[][] }> {
  const { learn } = await loadBelfry();
  const { seconds, peakMegabytes } = timeProcess(learnCommand(file), runs);
  const warm = await timeWarm(() => learn('chow-liu', file), runs, runs > 3 ? 3 : 1);
  const timing = { warmSeconds: warm.seconds, processSeconds: seconds, peakMegabytes };
  return { timing, total: warm.value.totalInformation, edges: warm.value.edges };
}
