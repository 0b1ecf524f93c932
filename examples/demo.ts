// npm run demo: learns a model from a table of made-up journeys to work, and shows what it found.
import { mkdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describeModel, learn, saveReport } from '../shared/index.js';

const [DATA, MODEL, REPORT] = ['examples/commutes.csv', 'out/commutes.json', 'out/commutes.html'];

mkdirSync('out', { recursive: true });
console.log(`${DATA} lists made-up journeys to work. Which of its columns depend on which?\n`);
const { model } = await learn('chow-liu', DATA, {}, { output: MODEL });
console.log(describeModel(model, { brief: true }));

await saveReport(model, REPORT, { title: 'Journeys to work' });
console.log(`\nThe model is in ${MODEL}.`);
console.log(`To ask it what-if, open ${REPORT} in a browser and click a state, such as weather = snow:`);
console.log(`  ${pathToFileURL(REPORT).href}`);
