import type { CommandTable } from '../command.js';

export const structureCommands: CommandTable = {
  'parent-sets': {
    description: 'list the sets of columns that best explain each column',
    load: () => import('../commands/parent-sets.js'),
  },
};
