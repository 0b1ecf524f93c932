import { localFiles } from '../engine/local/files.js';
import { readModel } from '../models/files.js';
import type { Model } from '../models/model.js';

/** Reads and validates a model from a path or an `s3://` address, in any supported format. */
export function loadModel(address: string): Promise<Model> {
  return readModel(localFiles(), address);
}
