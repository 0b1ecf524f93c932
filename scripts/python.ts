import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function run(command: string, args: string[]): void {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed. ${error?.message ?? ''}`);
}

/** Makes a virtual environment with some pinned packages, if it is not there, and returns its bin folder. */
export function pythonEnvironment(folder: string, requirements: readonly string[]): string {
  const bin = join(folder, 'bin');
  const markOf = (requirement: string): string =>
    join(folder, `installed-${encodeURIComponent(requirement)}`);
  if (!existsSync(join(bin, 'pip'))) run('python3', ['-m', 'venv', folder]);
  if (!requirements.every((requirement) => existsSync(markOf(requirement)))) {
    run(join(bin, 'pip'), ['install', '--quiet', ...requirements]);
    for (const requirement of requirements) writeFileSync(markOf(requirement), '');
  }
  return bin;
}
