import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { belfryHome } from '../../shared/engine/local/job-folder.js';

/** Generated input and installed peers live here, outside git. */
export function cachePath(...parts: string[]): string {
  const folder = process.env.BELFRY_BENCH_CACHE ?? join(belfryHome(), 'bench');
  mkdirSync(folder, { recursive: true });
  return join(folder, ...parts);
}

export function referencePath(...parts: string[]): string {
  return resolve(process.env.BELFRY_REFERENCE_DATA ?? '../shared/data', ...parts);
}

/** The built library, as users get it. Timing the source through a loader would measure the loader too. */
export function loadBelfry(): Promise<typeof import('../../shared/index.js')> {
  return import(pathToFileURL(resolve('dist/index.js')).href);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median seconds of `runs` calls, after `warmUps` that are not counted. */
export async function timeWarm<T>(
  work: () => T | Promise<T>,
  runs = 5,
  warmUps = 1,
): Promise<{ seconds: number; value: T }> {
  const times: number[] = [];
  let value!: T;
  for (let run = 0; run < warmUps + runs; run++) {
    const start = performance.now();
    value = await work();
    times.push((performance.now() - start) / 1000);
  }
  return { seconds: median(times.slice(warmUps)), value };
}

export interface ProcessTiming {
  seconds: number;
  peakMegabytes: number;
  stdout: string;
}

/** The median wall time of a whole process and its greatest resident memory, as `wait4` reports them. */
export function timeProcess(command: readonly string[], runs = 3, input?: string): ProcessTiming {
  const report = cachePath(`timing-${process.pid}.json`);
  // These settings, where a machine has them, hold OpenBLAS to a slow kernel and pad every start of Node.
  const env = {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    NODE_EXTRA_CA_CERTS: undefined,
  };
  const timings = Array.from({ length: runs }, () => {
    const args = ['bench/support/timed.py', report, ...command];
    const { status, stdout, stderr } = spawnSync('python3', args, {
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      env,
      input,
    });
    if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr.slice(-2000)}`);
    return { ...(JSON.parse(readFileSync(report, 'utf8')) as Omit<ProcessTiming, 'stdout'>), stdout };
  });
  return {
    seconds: median(timings.map(({ seconds }) => seconds)),
    peakMegabytes: Math.max(...timings.map(({ peakMegabytes }) => peakMegabytes)),
    stdout: timings[0].stdout,
  };
}

export function belfryCommand(...args: (string | number)[]): string[] {
  return [process.execPath, 'dist/belfry.cjs', ...args.map(String)];
}
