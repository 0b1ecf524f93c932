import type { CommandTable } from '../command.js';

export const streamsCommands: CommandTable = {
  stream: {
    description: 'keep a Hoeffding tree learning from the files that land in the bucket',
    load: () => import('../commands/stream.js'),
  },
};
