import { InputError } from '../errors.js';
import { csvLine } from './csv-output.js';

/** A row in memory. `null`, `undefined` and NaN are missing. */
export type DataRecord = Readonly<Record<string, unknown>>;

/** A table in memory as the bytes of a file, which any engine can read. */
export function* encodeRecords(records: readonly DataRecord[]): Generator<Uint8Array> {
  if (records.length === 0) throw new InputError('The array of records is empty. Give at least one row.');
  const names = [...new Set(records.flatMap((record) => Object.keys(record)))];
  const cell = (value: unknown): string =>
    value === null || value === undefined || value !== value ? '' : String(value);
  yield Buffer.from(csvLine(names));
  for (let from = 0; from < records.length; from += 1000) {
    const lines = records
      .slice(from, from + 1000)
      .map((record) => csvLine(names.map((name) => cell(record[name]))));
    yield Buffer.from(lines.join(''));
  }
}
