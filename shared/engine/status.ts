/** Where a running job has got to. */
export interface Progress {
  superstep: number;
  label: string;
  /** Tasks of this superstep that are done, mappers and reducers together. */
  done: number;
  total: number;
}

export type JobState = 'running' | 'succeeded' | 'failed' | 'cancelled';

export interface JobError {
  /** `input` is a fault in the data or options, which running again will not mend. */
  kind: 'input' | 'cost' | 'internal';
  message: string;
}

/** A job's record: `status.json` on either engine. */
export interface JobStatus {
  formatVersion: 1;
  jobId: string;
  algorithm: string;
  engine: 'local' | 'aws';
  state: JobState;
  startedAt: string;
  updatedAt: string;
  progress?: Progress;
  warnings: string[];
  error?: JobError;
}

/** How a caller follows and stops a job. */
export interface Observer {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onWarning?(message: string): void;
  /** Called once, when the job has an id that `resume` and `cancel` accept. */
  onResumable?(jobId: string): void;
}
