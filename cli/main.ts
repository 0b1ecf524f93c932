#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { readManifest } from '../shared/engine/package-root.js';
import { codeOf, isInputError } from '../shared/errors.js';
import { printable } from '../shared/report/terminal.js';
import { addExample } from './command.js';
import { commandGroups } from './commands.js';

async function buildCommand(args: readonly string[]): Promise<Command> {
  const belfry = new Command('belfry')
    .description('Probabilistic models from tables, on a laptop or on AWS.')
    .version(readManifest().version)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see what is accepted.')
    .exitOverride();
  addExample(belfry, 'learn chow-liu visits.csv -o model.json', 'show model.json -o report.html');
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const [heading, table] of Object.entries(commandGroups)) {
    for (const [name, { description, load }] of Object.entries(table)) {
      const command = belfry.command(name).description(description).helpGroup(heading);
      if (name === wanted) await (await load()).configure(command);
    }
  }
  return belfry;
}

/** Says what went wrong, and returns the exit code. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (codeOf(error) === 'EPIPE') return 0;
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  const isExplained = isInputError(error) || ['AbortError', 'JobFailure'].includes(name) || codeOf(error);
  const text = isExplained && !process.env.BELFRY_DEBUG ? message : (stack ?? message);
  process.stderr.write(`error: ${text.split('\n').map(printable).join('\n')}\n`);
  return isInputError(error) ? 2 : 1;
}

// A reader that has seen enough, such as `head`, is no error. Nor does a closed log stop the work.
process.stdout.on('error', (error) => process.exit(report(error)));
process.stderr.on('error', () => undefined);

try {
  const args = process.argv.slice(2);
  await (await buildCommand(args)).parseAsync(args, { from: 'user' });
} catch (error) {
  process.exitCode = report(error);
}
