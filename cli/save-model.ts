import { saveModel } from '../shared/client/outputs.js';
import { describeLoss } from '../shared/models/files.js';
import type { Model } from '../shared/models/model.js';
import { printResult, type OutputFlags } from './command.js';
import { formatSummary, shellWord } from './job-command.js';
import { Reporter } from './progress.js';

export interface SaveFlags extends OutputFlags {
  output: string;
}

/** Writes a model that took no job to make, and says what was written. */
export async function saveAndReport(model: Model, flags: SaveFlags): Promise<void> {
  const { output } = flags;
  const reporter = new Reporter(flags.quiet);
  await saveModel(model, output);
  const loss = describeLoss(model, output);
  if (loss) reporter.onWarning(loss);
  if (output === '-') return;
  const factors = model.kind === 'markov-net' ? model.factors.length : undefined;
  const summary = {
    kind: model.kind,
    variables: model.variables.length,
    factors,
    warnings: loss ? [loss] : [],
  };
  printResult(flags, summary, () => formatSummary(summary));
  if (!flags.json)
    reporter.hint(
      `Saved ${output}. Next: belfry ${model.kind === 'hoeffding-tree' ? 'show' : 'infer'} ${shellWord(output)}`,
    );
}
