// npm run demo: learns a model from a table of made-up journeys to work, and shows what it found.
import { mkdirSync } from 'node:fs';
import { describeModel, learn } from '../shared/index.js';

const [DATA, MODEL] = ['examples/commutes.csv', 'out/commutes.json'];

mkdirSync('out', { recursive: true });
console.log(`${DATA} lists made-up journeys to work. Which of its columns depend on which?\n`);
const { model } = await learn('chow-liu', DATA, {}, { output: MODEL });
console.log(describeModel(model, { brief: true }));
console.log(`\nThe model is in ${MODEL}.`);
