import { spawn } from 'node:child_process';
import { resolve } from 'node:path';

export const CLI = resolve('dist/belfry.cjs');

/** Runs the built command. `json` parses its standard output. */
export function belfry(args, { input = '', env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)], { cwd, env: { ...process.env, ...env } });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  return new Promise((done) =>
    child.on('close', (code) => {
      const json = () => {
        if (code !== 0) throw new Error(`belfry ${args.join(' ')} exited with ${code}: ${stderr}`);
        return JSON.parse(stdout);
      };
      done({ code, stdout, stderr, json });
    }),
  );
}
