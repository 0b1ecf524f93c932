import type { CommandTable } from '../command.js';

export const queriesCommands: CommandTable = {
  score: {
    description: 'measure how likely each row is, and find the odd ones',
    load: () => import('../commands/score.js'),
  },
  predict: {
    description: 'predict one column from the others',
    load: () => import('../commands/predict.js'),
  },
  impute: { description: 'fill in the missing cells', load: () => import('../commands/impute.js') },
  sample: { description: 'draw rows from a model', load: () => import('../commands/sample.js') },
};
