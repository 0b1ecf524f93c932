// npm run bench [-- SUITE...]: runs files of bench/suites, by default speed-*, and writes results to out/bench/.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { messageOf, unknownName } from '../shared/errors.js';
import type { Results } from './support/results.js';

const suites = readdirSync('bench/suites').map((file) => file.replace(/\.ts$/, ''));
const wanted = process.argv.slice(2);
for (const name of wanted) if (!suites.includes(name)) throw unknownName('suite', name, suites);

mkdirSync('out/bench', { recursive: true });
for (const name of wanted.length > 0 ? wanted : suites.filter((suite) => suite.startsWith('speed-'))) {
  console.error(`Running ${name}`);
  try {
    const suite = (await import(`./suites/${name}.js`)) as { default(): Promise<Results> };
    const results = JSON.stringify(await suite.default(), null, 2);
    writeFileSync(`out/bench/${name}.json`, `${results}\n`);
    console.log(results);
  } catch (error) {
    console.error(`${name} failed: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
