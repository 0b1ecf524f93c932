import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { belfry, CLI } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const run = (args, more) => belfry(args.split(' '), { cwd: scratch.path(), ...more });
scratch.write('good.csv', 'rain,wet\nyes,yes\nno,no\nno,yes\n');
scratch.write('empty.csv', '');
scratch.write('ragged.csv', 'rain,wet\nyes,yes\nno,no\nno,no\nno,yes,maybe\nyes,yes\n');
scratch.write('cut.json', '{\n"formatVersion": 1,\n"kind": "bayes-net",\n"variables": [\n{"name"');
scratch.write('future.json', '{"formatVersion": 99}');

describe.concurrent('a fault in the input', () => {
  it.each([
    ['learn chow-liu nowhere.csv', /nowhere\.csv: there is no such file.*Check the path/],
    ['learn chow-liu empty.csv', /empty\.csv.*empty/],
    ['learn chow-liu ragged.csv', /ragged\.csv, line 5: .*3.*2/],
    ['learn chow-liu good.csv --root rian', /Unknown column "rian".*good\.csv\. Did you mean "rain"\?/],
    ['learn chow-liu good.csv --exclude snow', /Unknown column "snow" in good\.csv.*"rain", "wet"/],
    [
      'learn chow-liu good.csv --psuedocount 1',
      /unknown option '--psuedocount'\n\(Did you mean --pseudocount\?/,
    ],
    ['learn chow-liu good.csv --pseudocount -1', /--pseudocount cannot be -1: expected number to be >=0/],
    ['learn chow-liu good.csv --seed one', /--seed cannot be "one"/],
    ['learn chow-liu good.csv --spanning-tree ghs', /"prim"\|"kruskal"\|"boruvka"/],
    ['learn chow-liu good.csv --max-cost $5', /--max-cost.*positive number of dollars/],
    ['generate spectra --rows 1', /Spectra are written as CSV/],
    ['learn chow-lui good.csv', /Did you mean chow-liu\?/],
    ['lern chow-liu good.csv', /Did you mean learn\?/],
    ['show cut.json', /cut\.json, line 5: .*cut short.*learn it again/],
    ['show future.json', /future\.json has format version 99.*Upgrade/],
  ])('%s exits 2, says why, and leaves the output as it was', async (args, message) => {
    const name = `kept-${args.replace(/\W/g, '')}.${args.startsWith('show') ? 'dot' : 'json'}`;
    const output = scratch.write(name, 'precious');
    const { code, stdout, stderr } = await run(`${args} -o ${name}`);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([code, stdout, readFileSync(output, 'utf8')]).toEqual([2, '', 'precious']);
  });

  it('refuses an output that cannot be written', async () => {
    const { code, stderr } = await run('learn chow-liu good.csv -o good.csv/model.json');
    expect([code, stderr]).toEqual([2, expect.stringContaining('Cannot write good.csv/model.json')]);
  });

  it('refuses a format that cannot hold the model, before it reads the data', async () => {
    const { code, stderr } = await run('learn tree-mixture ragged.csv -o mixture.bif');
    expect([code, stderr]).toEqual([2, expect.stringContaining('BIF cannot hold a tree-mixture')]);
  });

  it('refuses to write over its own input', async () => {
    scratch.write('own.csv', 'a,b\nx,y\n');
    const { code, stderr } = await run('learn chow-liu own.csv -o ./own.csv');
    expect([code, stderr]).toEqual([2, expect.stringContaining('own.csv is also an input')]);
  });

  it.each([
    ['learn tree-mixture good.csv --validation held.csv', 'held.csv'],
    ['score model.txt good.csv', 'model.txt'],
    ['learn chow-liu parts', 'parts/1.csv'],
  ])('%s refuses to write over %s', async (args, name) => {
    mkdirSync(scratch.path('parts'), { recursive: true });
    const output = scratch.write(name, 'precious');
    const { code, stderr } = await run(`${args} -o ${name}`);
    expect(stderr).toContain(`${name} is also an input`);
    expect([code, readFileSync(output, 'utf8')]).toEqual([2, 'precious']);
  });

  it('refuses to upload a pipe as an empty file', async () => {
    const { code, stderr } = await run('upload /dev/stdin', { input: 'a,b\n' });
    expect([code, stderr]).toEqual([2, expect.stringContaining('/dev/stdin is a pipe')]);
  });
});

describe.concurrent('a fault in the AWS set-up', () => {
  const nothing = {
    AWS_CONFIG_FILE: scratch.path('none'),
    AWS_SHARED_CREDENTIALS_FILE: scratch.path('none'),
  };
  it.each([
    [
      { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined },
      /^error: No AWS region is set\. Set AWS_REGION.*\n$/,
    ],
    [
      { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
      /^error: No usable AWS credentials.*aws configure.*\n$/,
    ],
  ])('gets one plain line from deploy: %o', async (env, message) => {
    const { code, stderr } = await run('deploy', { env: { ...nothing, ...env } });
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

it('learns from a pipe to a gzipped file, and leaves no temporary one', async () => {
  const input = readFileSync(scratch.path('good.csv'));
  const summary = (await run('learn chow-liu - -o deep/model.json.gz --json', { input })).json();
  expect(summary).toMatchObject({ rows: 3, variables: 2, supersteps: 2, edges: [['rain', 'wet']] });
  expect(readdirSync(scratch.path('deep'))).toEqual(['model.json.gz']);
  expect(JSON.parse(gunzipSync(readFileSync(scratch.path('deep/model.json.gz')))).formatVersion).toBe(1);
});

it('updates a model in place, also beside the data where that is not read', async () => {
  mkdirSync(scratch.path('days'));
  scratch.write('days/1.csv', readFileSync(scratch.path('good.csv')));
  await run('learn hoeffding-tree days --target wet -o days/_tree.json');
  const again = await run('learn hoeffding-tree days --from days/_tree.json -o days/_tree.json --json');
  expect(again.json().rows).toBe(6);
});

it('converts and shows a model from standard input, gzipped or not', async () => {
  const { stdout: model } = await run('learn chow-liu good.csv -o -');
  await run('convert - -o piped.json', { input: gzipSync(model) });
  expect(readFileSync(scratch.path('piped.json'), 'utf8')).toBe(model);
  expect((await run('show -', { input: model })).stdout).toContain('rain');
  expect((await run('show -')).stderr).toContain('<standard input> is empty');
});

it('warns where the format of a learned model drops its names', async () => {
  expect((await run('learn chow-liu good.csv -o model.uai --json')).stderr).toContain('UAI holds no names');
  expect((await run('generate network --variables 3 -o net.uai')).stderr).toContain('UAI holds no names');
});

it('says that a job is unknown here, where there is no stack to ask', async () => {
  const env = { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined, AWS_CONFIG_FILE: scratch.path('none') };
  const { code, stderr } = await run('status nope', { env });
  expect([code, stderr]).toEqual([2, expect.stringContaining('There is no unfinished job nope here')]);
});

it('takes a closed pipe for no error', async () => {
  const child = spawn(process.execPath, [CLI, 'learn', 'chow-liu', scratch.path('good.csv'), '-o', '-']);
  child.stdout.destroy();
  expect(await once(child, 'exit')).toEqual([0, null]);
});
