import type { CommandTable } from '../command.js';

export const queriesCommands: CommandTable = {
  score: {
    description: 'measure how likely each row is, and find the odd ones',
    load: () => import('../commands/score.js'),
  },
};
