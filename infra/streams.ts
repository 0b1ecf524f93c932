import type { Construct } from 'constructs';
import type { Parts } from './belfry.js';

/** Adds what trains a stream's model on each object that lands in its folder. */
export function addStreams(scope: Construct, parts: Parts): void {
  void [scope, parts];
}
