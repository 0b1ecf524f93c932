import { afterEach, expect, it, vi } from 'vitest';
import { Reporter } from '../../cli/progress.js';

afterEach(() => vi.unstubAllEnvs());

/** What a superstep of 100 tasks prints when 20 are done after 10 seconds. */
function printed({ isTTY = false, quiet = false, noColor = '' }) {
  vi.stubEnv('NO_COLOR', noColor).stubEnv('TERM', 'xterm');
  let [text, time] = ['', 0];
  const reporter = new Reporter(quiet, { isTTY, write: (more) => (text += more) }, () => time);
  for (const done of [0, 20]) {
    time = 500 * done;
    reporter.onProgress({ superstep: 0, label: 'Counting', done, total: 100 });
  }
  reporter.onWarning('odd \x1b[2J');
  return text;
}

it('prints plain lines in a pipe, with the rate and the time left', () => {
  expect(printed({})).toBe('Counting: 20/100 tasks, 2/s, 40 s left\nwarning: odd \\u001b[2J\n');
});

it('redraws one line on a terminal, and clears it for a warning', () => {
  expect(printed({ isTTY: true })).toContain(
    '20/100 tasks, 2/s, 40 s left  Counting\r\x1b[K\x1b[33mwarning:',
  );
});

it('uses no colour under NO_COLOR', () => {
  expect(printed({ isTTY: true, noColor: '1' })).toContain('\r\x1b[Kwarning: odd');
});

it('prints only warnings when quiet', () => {
  expect(printed({ quiet: true })).toBe('warning: odd \\u001b[2J\n');
});
