import type { CommandTable } from '../command.js';

export const inferenceCommands: CommandTable = {
  infer: {
    description: 'ask what is likely, given what is known',
    load: () => import('../commands/infer.js'),
  },
  convert: { description: 'write a model in another format', load: () => import('../commands/convert.js') },
  generate: { description: 'make a random model or table', load: () => import('../commands/generate.js') },
};
