import type { CommandTable } from '../command.js';

export const dataCommands: CommandTable = {
  inspect: {
    description: 'show how a table is read, column by column',
    load: () => import('../commands/inspect.js'),
  },
};
