import { readdirSync } from 'node:fs';
import { belfry } from '../support/cli.js';

/** Deploys the real stack, once for the whole suite. */
export default async function setup() {
  if (!process.env.AWS_ENDPOINT_URL)
    throw new Error('Run this suite by "npm run test:cloud", which starts an emulator.');
  (await belfry(['deploy', '--json', '--quiet'])).json();
  const examples = readdirSync('examples').filter((name) => !name.endsWith('.ts'));
  (await belfry(['upload', ...examples.map((name) => `examples/${name}`), '--json'])).json();
}
