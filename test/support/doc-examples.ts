/**
 * Runs the examples in a Markdown page, in order, in one folder. A block fenced `sh` is run by bash and one
 * fenced `js` as a module; a `text` block straight after either is its standard output, where a line of just
 * `…` stands for any lines, and a run of spaces for any other. Examples that need AWS or install things are
 * fenced `bash` or `ts`, and are not run.
 */
import { execFile } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { CLI } from './cli.js';

export function findExamples(markdown) {
  const blocks = [...markdown.matchAll(/^```(\w*)\n([^]*?)^```$/gm)];
  return blocks.flatMap(({ 0: whole, 1: language, 2: code, index }, at) => {
    if (language !== 'sh' && language !== 'js') return [];
    const next = blocks[at + 1];
    const isOutput = next?.[1] === 'text' && markdown.slice(index + whole.length, next.index).trim() === '';
    return [
      {
        language,
        code,
        line: markdown.slice(0, index).split('\n').length,
        output: isOutput ? next[2] : undefined,
      },
    ];
  });
}

export function patternOf(output) {
  const escape = (line) => line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/ +/g, ' +');
  const lines = output.trimEnd().split('\n');
  return new RegExp(
    `^${lines.map((line) => (line === '…' ? '(?:.*\\n)*' : `${escape(line)} *\\n`)).join('')}$`,
  );
}

/** Makes a folder look like a clone in which the package is installed. */
export function prepareFolder(folder) {
  const bin = join(folder, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  cpSync('examples', join(folder, 'examples'), { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules/belfry'));
  // The real npx would look in the registry for anything that it did not find here.
  for (const [name, command] of [
    ['belfry', `"${process.execPath}" "${CLI}"`],
    ['npx', ''],
  ]) {
    writeFileSync(join(bin, name), `#!/bin/sh\nexec ${command} "$@"\n`);
    chmodSync(join(bin, name), 0o755);
  }
}

/** Rejects, with the example's standard error, if any command in it fails. */
export async function runExample({ language, code }, folder) {
  const [program, ...args] =
    language === 'sh' ? ['bash', '-eo', 'pipefail', '-c'] : [process.execPath, '--input-type=module', '-e'];
  const env = { ...process.env, PATH: join(folder, 'node_modules/.bin') + delimiter + process.env.PATH };
  const running = promisify(execFile)(program, [...args, code], { cwd: folder, env });
  running.child.stdin.end();
  return (await running).stdout;
}
