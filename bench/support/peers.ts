import { join } from 'node:path';
import { pythonEnvironment } from '../../scripts/python.js';
import { cachePath, timeProcess, type ProcessTiming } from './measure.js';

/** The Python of a cached environment that holds these pinned packages. */
export function python(environment: string, requirements: readonly string[]): string {
  return join(pythonEnvironment(cachePath(`python-${environment}`), requirements), 'python');
}

/** Runs a script of bench/peers, whose last line of output is one JSON object. */
export function runPeer<Answer>(command: readonly string[], runs = 1): ProcessTiming & { answer: Answer } {
  const timing = timeProcess(command, runs);
  return { ...timing, answer: JSON.parse(timing.stdout.trim().split('\n').at(-1) ?? '') as Answer };
}
