import { InputError } from '../errors.js';
import type { FileInfo } from './contract.js';

/** Half of one version and half of another would make a model of data that never was. */
export function changedFile(file: FileInfo): InputError {
  return new InputError(`${file.uri} changed while the job ran. Let it settle, then start the job again.`);
}
