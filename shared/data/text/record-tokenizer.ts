import { MOST_RECORD_BYTES } from '../limits.js';
import type { Decoder } from './coding.js';
import { FEED_BYTES, REPORT, Status, Tokenizer, type Syntax } from './tokenizer.js';

export const MOST_SPLIT_CELLS = 2 ** 22;

export interface TextRecord {
  cells: string[];
  /** The positions of the cells that are in quotes. */
  quoted: number[];
  /** All its cells, also any that were cut off, are empty or spaces. */
  isBlank: boolean;
}

/** Splits text into records of strings: for the start of a file, where the table is not yet known. */
export class RecordTokenizer extends Tokenizer<'spans' | 'spare'> {
  private readonly quote: number;
  private readonly delimiter: number;

  constructor(
    syntax: Syntax,
    private readonly decode: Decoder,
  ) {
    super(syntax, { spans: 8 * MOST_SPLIT_CELLS, spare: MOST_RECORD_BYTES + 2 * FEED_BYTES });
    this.quote = syntax.quote.charCodeAt(0);
    this.delimiter = syntax.delimiter.charCodeAt(0);
  }

  /** The next record in the input so far, cut short after `mostCells`. */
  next(mostCells: number): TextRecord | undefined {
    if (this.position >= this.end) return undefined;
    const { at, bytes, words, decode } = this;
    const first = (this.report[REPORT.position] = this.position);
    this.kernel.exports.splitRecord(first, at.spans, mostCells, at.spare);
    if (this.advance() !== Status.ok) return undefined;
    const count = Math.min(mostCells, this.report[REPORT.cells]);
    const spans = words.subarray(at.spans / 4);
    const cells = new Array<string>(count);
    for (let cell = 0; cell < count; cell++)
      cells[cell] = decode(bytes, spans[2 * cell], spans[2 * cell + 1]);
    const line = bytes.subarray(first, this.position);
    const isQuoted = (start: number): boolean =>
      start >= at.spare || (start > first && bytes[start - 1] === this.quote);
    const hasQuotes = this.quote > 0 && line.includes(this.quote);
    const quoted = hasQuotes ? [...cells.keys()].filter((cell) => isQuoted(spans[2 * cell])) : [];
    const isFiller = (byte: number): boolean =>
      byte <= 0x20 || byte === this.quote || byte === this.delimiter;
    return { cells, quoted, isBlank: line.every(isFiller) };
  }

  /** Passes over the records that start before an offset. */
  skip(stop: number): void {
    this.kernel.exports.skipRecords(this.position, this.addressOf(stop));
    this.advance();
  }
}
