import type { Observer, Progress } from '../shared/engine/status.js';
import { formatBar, formatNumber, printable } from '../shared/report/terminal.js';

/** A job that is over sooner shows no progress at all. */
const FIRST_MILLISECONDS = 500;
const TERMINAL_MILLISECONDS = 100;
const PIPE_MILLISECONDS = 5000;

interface Stream {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Progress, warnings and hints on standard error: one live line on a terminal, plain lines in a pipe. */
export class Reporter implements Observer {
  private readonly isLive: boolean;
  private nextDraw: number;
  private superstep = { number: -1, since: 0, doneBefore: 0 };
  private isDrawn = false;

  constructor(
    private readonly quiet = false,
    private readonly stream: Stream = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.isLive = stream.isTTY === true && process.env.TERM !== 'dumb';
    this.nextDraw = now() + (this.isLive ? FIRST_MILLISECONDS : PIPE_MILLISECONDS);
  }

  readonly onProgress = ({ superstep, label, done, total }: Progress): void => {
    const time = this.now();
    if (superstep !== this.superstep.number)
      this.superstep = { number: superstep, since: time, doneBefore: done };
    if (this.quiet || time < this.nextDraw) return;
    this.nextDraw = time + (this.isLive ? TERMINAL_MILLISECONDS : PIPE_MILLISECONDS);

    const rate = (1000 * (done - this.superstep.doneBefore)) / (time - this.superstep.since);
    const parts = [`${formatNumber(done)}/${formatNumber(total)} tasks`];
    if (rate > 0 && done < total)
      parts.push(`${Number(rate.toPrecision(2))}/s`, `${formatDuration((total - done) / rate)} left`);
    if (!this.isLive) return void this.stream.write(`${printable(label)}: ${parts.join(', ')}\n`);
    const line = `${formatBar(done / (total || 1), 12).padEnd(12, '·')} ${parts.join(', ')}  ${printable(label)}`;
    this.stream.write(`\r\x1b[K${line.slice(0, (this.stream.columns || 80) - 1)}`);
    this.isDrawn = true;
  };

  /** Warnings show even under `--quiet`: they may be the only sign that data was misread. */
  readonly onWarning = (message: string): void => {
    this.clear();
    this.stream.write(`${this.paint(33, 'warning:')} ${printable(message)}\n`);
  };

  hint(message: string): void {
    this.clear();
    if (!this.quiet) this.stream.write(`${this.paint(2, printable(message))}\n`);
  }

  clear(): void {
    if (this.isDrawn) this.stream.write('\r\x1b[K');
    this.isDrawn = false;
  }

  private paint(code: number, text: string): string {
    return this.isLive && !process.env.NO_COLOR ? `\x1b[${code}m${text}\x1b[0m` : text;
  }
}

/** Runs some work with a reporter, and clears its line whatever happens. */
export async function withReporter<T>(
  flags: { quiet?: boolean },
  work: (reporter: Reporter) => Promise<T>,
): Promise<T> {
  const reporter = new Reporter(flags.quiet);
  try {
    return await work(reporter);
  } finally {
    reporter.clear();
  }
}
