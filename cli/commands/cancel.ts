import type { Command } from 'commander';
import { cancelJob } from '../../shared/client/jobs.js';
import { configureJobReport } from '../job-views.js';

export function configure(command: Command): void {
  configureJobReport(command, cancelJob);
}
