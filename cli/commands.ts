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
    deploy: { description: 'create or update the stack on AWS', load: () => import('./commands/deploy.js') },
    destroy: {
      description: 'remove the stack, keeping its bucket',
      load: () => import('./commands/destroy.js'),
    },
    upload: { description: "copy files to the stack's bucket", load: () => import('./commands/upload.js') },
    jobs: { description: 'list jobs', load: () => import('./commands/jobs.js') },
    status: { description: "show a job's state, usage and cost", load: () => import('./commands/status.js') },
    resume: { description: 'go on with a stopped job', load: () => import('./commands/resume.js') },
    cancel: { description: 'stop a job, resumably', load: () => import('./commands/cancel.js') },
    download: { description: "fetch a cloud job's result", load: () => import('./commands/download.js') },
    ...streamsCommands,
  },
};
