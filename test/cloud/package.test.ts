// The package as a user gets it: packed or fetched from git, and installed in an empty folder.
import { execFile } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
// As in a user's shell: nothing of the npm script that runs this suite.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV|INIT_CWD)/.test(name)),
);
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;

/** A repository that holds the files of this one as they are now, committed or not. */
async function snapshot() {
  const files = (await run('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard'))
    .trim()
    .split('\n');
  for (const file of files.filter(existsSync)) scratch.write(join('repository', file), readFileSync(file));
  const git = (...args) =>
    run(
      scratch.path('repository'),
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      ...args,
    );
  await git('init');
  await git('add', '.');
  await git('commit', '--message', 'Snapshot');
  return `git+file://${scratch.path('repository')}`;
}

/** Packed from a copy, since packing builds, and other tests are using this dist/. */
async function pack() {
  for (const part of ['package.json', 'README.md', 'LICENSE', 'docs', 'dist'])
    cpSync(part, scratch.path(`built/${part}`), { recursive: true });
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  scratch.write('built/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  return scratch.path(`built/${(await run(scratch.path('built'), 'npm', 'pack', '--silent')).trim()}`);
}

const PROGRAM = `
import { learn, type Model } from 'belfry';
const rows = [{ rain: 'yes', wet: 'yes' }, { rain: 'no', wet: 'no' }];
const { edges, model } = await learn('chow-liu', rows, { pseudocount: 0 });
const kept: Model = model;
// @ts-expect-error: an option that the learner does not have is a type error too.
await learn('chow-liu', rows, { trees: 2 }).catch(() => console.log(kept.kind, edges.join()));
`;

describe.each([
  ['packed', pack],
  ['git', snapshot],
])('installed from %s', (name, source) => {
  const home = dirname(scratch.write(`${name}/package.json`, '{ "type": "module" }'));
  const belfry = (...args) => run(home, join(home, 'node_modules/.bin/belfry'), ...args);

  it('installs, without the CDK or the SDK', async () => {
    await run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source());
    expect(
      readdirSync(join(home, 'node_modules')).filter((folder) => /aws|smithy|constructs/.test(folder)),
    ).toEqual([]);
  });

  it('learns, infers and writes a report', async () => {
    copyFileSync('examples/commutes.csv', join(home, 'commutes.csv'));
    await belfry('learn', 'bayes-net', 'commutes.csv', '-o', 'model.json');
    const { marginals } = JSON.parse(
      await belfry('infer', 'model.json', '--given', 'umbrella=yes', '--json'),
    );
    expect(marginals.weather.rain).toBeGreaterThan(0.8);
    await belfry('show', 'model.json', '-o', 'report.html');
    expect(readFileSync(join(home, 'report.html'), 'utf8')).toContain('umbrella');
  });

  it('serves a typed program', async () => {
    writeFileSync(join(home, 'program.ts'), PROGRAM);
    const flags = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      '--types',
      'node',
      '--typeRoots',
      resolve('node_modules/@types'),
    ];
    await run(home, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...flags, 'program.ts');
    expect(await run(home, process.execPath, 'program.js')).toBe('bayes-net rain,wet\n');
  });

  it('deploys, and passes its smoke test', async () => {
    expect(JSON.parse(await belfry('deploy', '--stack', name, '--json'))).toMatchObject({
      stack: name,
      region: 'us-east-1',
    });
  });
});

it("gives a user's own stack the construct", async () => {
  const home = scratch.path('packed');
  for (const peer of ['aws-cdk-lib', 'constructs'])
    symlinkSync(resolve('node_modules', peer), join(home, 'node_modules', peer));
  const app = `import { App, Stack } from 'aws-cdk-lib'; import { Belfry } from 'belfry/cdk';
    const app = new App({ outdir: 'out' }); new Belfry(new Stack(app, 'Mine'), 'Models');
    console.log(Object.keys(app.synth().stacks[0].template.Outputs).join())`;
  expect(await run(home, process.execPath, '--input-type=module', '-e', app)).toContain(
    'BucketName,StateMachineArn',
  );
});
