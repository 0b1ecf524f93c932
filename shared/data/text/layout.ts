import type { FileInfo, Files } from '../../engine/contract.js';
import { InputError } from '../../errors.js';
import { collectBytes, readContent } from '../bytes.js';
import { parseNumber } from '../cells.js';
import type { ReadOptions } from '../options.js';
import { RecordSplitter } from './records.js';

const HEAD_BYTES = 2 ** 20;

export interface TextLayout {
  delimiter: number;
  columns: string[];
  hasHeader: boolean;
}

function firstRecords(head: Uint8Array, delimiter: number): string[][] {
  const records: string[][] = [];
  const splitter = new RecordSplitter(delimiter, (cells) => cells.length === 0 || records.push(cells) < 20);
  if (splitter.push(head) && head.length < HEAD_BYTES) splitter.endRecord();
  return records;
}

/** Finds the delimiter and the column names from the start of a file. */
export async function detectLayout(files: Files, file: FileInfo, options: ReadOptions): Promise<TextLayout> {
  const head = await collectBytes(readContent(files, file), HEAD_BYTES);
  const candidates = options.delimiter ? [options.delimiter.replace(/^(\\t|tab)$/, '\t')] : [',', '\t', ';'];
  const [{ delimiter, records }] = candidates
    .map((text) => ({ delimiter: text.charCodeAt(0), records: firstRecords(head, text.charCodeAt(0)) }))
    .sort((a, b) => (b.records[0]?.length ?? 0) - (a.records[0]?.length ?? 0));
  if (records.length === 0) throw new InputError(`${file.uri} is empty. Give a table with at least one row.`);
  const first = records[0].map((cell) => cell.trim());
  const hasHeader =
    options.header ?? first.some((cell) => cell !== '' && cell !== '?' && Number.isNaN(parseNumber(cell)));
  return { delimiter, hasHeader, columns: hasHeader ? first : first.map((_, column) => `X${column}`) };
}
