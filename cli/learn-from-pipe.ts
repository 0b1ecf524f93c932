import { createReadStream } from 'node:fs';
import { learnAsRowsArrive } from '../shared/client/pipe.js';
import type { JobResult } from '../shared/client/run-job.js';
import type { Program } from '../shared/engine/contract.js';
import { isPipe } from '../shared/engine/local/disk.js';
import { formatCount, formatPercent } from '../shared/report/terminal.js';
import { pickOptions } from './flags.js';
import type { JobFlags } from './job-command.js';
import { withReporter } from './progress.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const NEWS_MILLISECONDS = 5000;

/** Learns a Hoeffding tree as its rows arrive. There is no result where the job is not a local one on one pipe. */
export async function learnFromPipe(
  program: Program,
  data: string[],
  flags: JobFlags,
): Promise<JobResult | undefined> {
  const [address] = data;
  const { output, cloud, detach, dryRun, stack } = flags;
  if (data.length > 1 || output === '-' || cloud || detach || dryRun || stack) return undefined;
  if (address !== '-' && !(await isPipe(address))) return undefined;
  const source = address === '-' ? process.stdin : createReadStream(address);

  // The first signal ends the run in good order, and a second as it would any process.
  const stopping = new AbortController();
  const stop = (): void => {
    for (const signal of SIGNALS) process.off(signal, stop);
    stopping.abort();
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  let nextNews = performance.now() + NEWS_MILLISECONDS / 5;
  try {
    return await withReporter(flags, (reporter) =>
      learnAsRowsArrive(source, pickOptions(program.options, flags), {
        name: address === '-' ? '<standard input>' : address,
        output,
        stop: stopping.signal,
        onWarning: reporter.onWarning,
        onModel({ summary: { rows, leaves, prequentialAccuracy } }) {
          if (performance.now() < nextNews) return;
          nextNews = performance.now() + NEWS_MILLISECONDS;
          const accuracy = formatPercent(prequentialAccuracy);
          reporter.hint(
            `Saved ${output}: ${formatCount(rows, 'row')}, ${formatCount(leaves, 'leaf', 'leaves')}, ${accuracy} right.`,
          );
        },
      }),
    );
  } finally {
    stop();
    source.destroy();
  }
}
