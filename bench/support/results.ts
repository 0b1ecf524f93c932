/** One side of a race. Warm time is the work alone in a running process; process time is start to exit. */
export interface Timing {
  warmSeconds?: number;
  processSeconds?: number;
  peakMegabytes?: number;
}

/** Belfry against a peer, on the same input in the same run. A suite throws if their answers differ. */
export interface Race {
  work: string;
  /** Its name and version. */
  peer: string;
  /** How many times faster Belfry means to be. */
  target?: number;
  belfry: Timing;
  other: Timing;
  /** How the answers were found to agree. */
  agreement: string;
}

/** Any other measurement. */
export interface Figure {
  name: string;
  value: number | string;
  unit?: string;
  /** In words, such as "under 512 MB". */
  target?: string;
  isMet?: boolean;
}

/** What the default export of a file in bench/suites returns. */
export interface Results {
  races?: Race[];
  figures?: Figure[];
}
