import type { Command } from 'commander';
import { addExample, type CommandTable } from '../command.js';

const generators: CommandTable = {
  network: {
    description: 'a random Bayesian network (DAG-n-k) with its parameters',
    load: () => import('../generators/network.js'),
  },
  'factor-tree': {
    description: 'a random tree or chain of variables and factors',
    load: () => import('../generators/factor-tree.js'),
  },
  grid: {
    description: 'a grid of variables with random couplings',
    load: () => import('../generators/grid.js'),
  },
  spectra: {
    description: 'hyperspectral pixels of 96 colours, for a classifier',
    load: () => import('../generators/spectra.js'),
  },
};

export async function configure(command: Command, args: readonly string[]): Promise<void> {
  addExample(command, 'generate grid --rows 100 -o grid.uai');
  for (const [name, { description, load }] of Object.entries(generators))
    await (await load()).configure(command.command(name).description(description), args);
}
