import type { Command } from 'commander';
import program from '../../shared/algorithms/score/program.js';
import { addExample, printResult } from '../command.js';
import { addJobFlags, formatSummary, runJobCommand, type JobFlags } from '../job-command.js';

export function configure(command: Command): void {
  command
    .argument('<MODEL>', 'the model')
    .argument('<DATA...>', 'files, folders, s3:// addresses, or - for standard input')
    .option('-o, --output <FILE>', 'where to write the scores');
  addExample(command, 'score model.json visits.csv -o scores.csv');
  addJobFlags(command, program, ['model']).action(async (model: string, data: string[], flags: JobFlags) => {
    const result = await runJobCommand(program, data, flags, { model });
    if (result && flags.output !== '-')
      printResult(flags, result.summary, () => formatSummary(result.summary));
  });
}
