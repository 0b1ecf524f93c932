import type { Command } from 'commander';
import { loadModel } from '../../shared/client/load-model.js';
import { describeModel } from '../../shared/report/text.js';
import { addExample, addOutputFlags, printResult, type OutputFlags } from '../command.js';

export function configure(command: Command): void {
  addExample(command, 'show model.json');
  addOutputFlags(command.argument('<MODEL>')).action(async (address: string, flags: OutputFlags) => {
    const model = await loadModel(address);
    printResult(flags, model, () => describeModel(model));
  });
}
