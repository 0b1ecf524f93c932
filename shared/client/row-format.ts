import type { Format } from '../algorithms/queries/writer.js';
import { InputError } from '../errors.js';

/** The format in which a query writes its rows to a file of this name. */
export function formatOfName(address: string): Format {
  const name = address.toLowerCase().replace(/\.gz$/, '');
  if (/\.(parquet|xlsx?|arff|json|bif|xmlbif|xml|uai|html)$/.test(name)) {
    throw new InputError(
      `Rows cannot be written in the format of ${address}. Name a .csv, .tsv or .jsonl file.`,
    );
  }
  if (/\.(tsv|tab)$/.test(name)) return 'tsv';
  return /\.(jsonl|ndjson)$/.test(name) ? 'jsonl' : 'csv';
}
