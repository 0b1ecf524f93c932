import { dataCommands } from './areas/data.js';
import { inferenceCommands } from './areas/inference.js';
import { queriesCommands } from './areas/queries.js';
import { streamsCommands } from './areas/streams.js';
import { structureCommands } from './areas/structure.js';
import type { CommandTable } from './command.js';

/** The commands, under the headings that `--help` gives them. */
export const commandGroups: Record<string, CommandTable> = {
  'Learn:': {
    ...dataCommands,
    learn: { description: 'learn a model from a table', load: () => import('./commands/learn.js') },
    ...structureCommands,
  },
  'Use a model:': {
    show: { description: 'see what depends on what', load: () => import('./commands/show.js') },
    ...queriesCommands,
    ...inferenceCommands,
  },
  'Jobs and AWS:': {
    ...streamsCommands,
  },
};
