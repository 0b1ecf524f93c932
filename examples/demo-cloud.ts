// The three steps on AWS, against the emulator that `npm run demo:cloud` starts.
import { execFileSync } from 'node:child_process';

if (!process.env.AWS_ENDPOINT_URL)
  throw new Error('Run this by "npm run demo:cloud", which keeps it off real AWS.');

function belfry(...args: string[]): string {
  console.log(`\n$ belfry ${args.join(' ')}`);
  const output = execFileSync(process.execPath, ['dist/cli.js', ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.stdout.write(output);
  return output.trim();
}

belfry('deploy', '--quiet');
const table = belfry('upload', 'examples/commutes.csv');
const job = belfry('learn', 'chow-liu', table, '--cloud', '--detach', '--quiet');
belfry('download', job, '-o', 'out/cloud-model.json');
belfry('status', job);
belfry('show', 'out/cloud-model.json');
