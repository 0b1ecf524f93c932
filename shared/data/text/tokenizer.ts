/** Drives kernels/assembly/delimited: feeds it bytes, and turns what it finds into records or batches. */
import { quote } from '../../errors.js';
import { wasm } from '../../kernels/compiled/delimited.js';
import { Kernel } from '../../kernels/wasm.js';
import { batchRows, type Batch, type SourceColumn } from '../batch.js';
import { RecordFault } from '../formats/reader.js';
import { megabytes, MOST_CELL_BYTES, MOST_RECORD_BYTES } from '../limits.js';
import type { DecimalMark } from '../numbers.js';
import type { Decoder } from './coding.js';
import { LONG_RECORD } from './lines.js';

type DelimitedKernel = Kernel<{
  setDialect(delimiter: number, quote: number, escape: number, longestCell: number, scratch: number): number;
  setTable(
    width: number,
    spare: number,
    rows: number,
    keepsEmpty: number,
    header: number,
    size: number,
  ): void;
  setRegions(...addresses: number[]): void;
  setInput(end: number, isLast: number): void;
  splitRecord(at: number, spans: number, mostCells: number, spare: number): void;
  skipRecords(at: number, stop: number): void;
  startBatch(): void;
  readRecords(at: number, stop: number, mostRows: number, mostEntries: number, mostBytes: number): void;
  finishBatch(): void;
}>;

/** Each is one ASCII character. A space as the delimiter stands for any run of spaces and tabs. */
export interface Syntax {
  delimiter: string;
  /** Empty for none. */
  quote: string;
  /** What stands before a quote inside quotes: another quote, or a backslash. */
  escape: string;
}

export interface TableSyntax {
  width: number;
  /** Empty cells that rows are expected to end in. */
  spareCells: number;
  marks: DecimalMark[];
  /** A line to pass over wherever it occurs. */
  header?: Uint8Array;
}

// These mirror the kernel's constants and classes.
const Status = { ok: 0, needsInput: 1, full: 2, ragged: 3, unclosed: 4, strayQuote: 5, longCell: 6 };
const REPORT = { status: 0, position: 1, lines: 2, rows: 3, entries: 4, cells: 5 };
const TALLIES = { lines: 2, strayQuotes: 8, emptyRows: 9, paddedRows: 10, repeatedHeaders: 11 };
const COLUMN = { words: 4, entries: 0, denseFrom: 1, mark: 2, hasNumbers: 3 };
const ENTRY = { words: 8, tag: 2, start: 5, length: 6 };
const STRIP_ROWS = 32;
const SLOT_BYTES = 2 ** 25;
/** The texts of the symbols below the first entry. The last stands for a number. */
const FIXED_TEXTS: readonly string[] = Array.from({ length: 129 }, (_, byte) =>
  byte % 128 === 0 ? '' : String.fromCharCode(byte),
);

/** Input is taken this much at a time, so that it stays in a core's cache. */
const FEED_BYTES = 2 ** 18;
const MOST_BATCH_ENTRIES = 2 ** 17;
const MOST_BATCH_BYTES = 2 ** 23;
/** A column gets at least this many dictionary entries before its numbers are parsed cell by cell. */
const FEWEST_LISTED = 16;
/** Whole numbers below this are always listed, in tables narrow enough for a batch to repeat them often. */
const SHORT_WHOLES = 1000;
const FEWEST_ROWS_FOR_WHOLES = 16 * SHORT_WHOLES;
export const MOST_SPLIT_CELLS = 2 ** 22;

/** A tokenizer keeps its memory across awaits, so each has a kernel to itself. One is kept for the next. */
let idle: DelimitedKernel | undefined;

export interface TextRecord {
  cells: string[];
  quoted: boolean[];
  /** All its cells, also any that were cut off, are empty or spaces. */
  isBlank: boolean;
}

abstract class Tokenizer<Region extends string> {
  protected readonly kernel: DelimitedKernel;
  protected readonly at: Record<Region | 'input', number>;
  protected readonly bytes: Buffer;
  protected readonly words: Int32Array;
  protected readonly report: Int32Array;
  /** The next record, and the end of the input, as addresses. */
  protected position: number;
  protected end: number;
  private dropped = 0;

  constructor(syntax: Syntax, regions: Record<Region, number>) {
    this.kernel = idle ?? new Kernel(wasm);
    idle = undefined;
    const common = { input: MOST_RECORD_BYTES + 2 * FEED_BYTES, scratch: MOST_CELL_BYTES + 64 };
    const at = (this.at = this.kernel.reserve<Region | 'input' | 'scratch'>({ ...common, ...regions }));
    const [delimiter, quoting, escape] = [syntax.delimiter, syntax.quote, syntax.escape].map(
      (letter) => letter.charCodeAt(0) || -1,
    );
    const report = this.kernel.exports.setDialect(delimiter, quoting, escape, MOST_CELL_BYTES, at.scratch);
    this.bytes = Buffer.from(this.kernel.buffer);
    this.words = new Int32Array(this.kernel.buffer);
    this.report = new Int32Array(this.kernel.buffer, report, 16);
    this.position = this.end = at.input;
  }

  /** The bytes taken so far. */
  get offset(): number {
    return this.dropped + this.position - this.at.input;
  }

  count(what: keyof typeof TALLIES): number {
    return this.report[TALLIES[what]];
  }

  close(): void {
    idle = this.kernel;
  }

  /** Yields whenever there is more input to work on. */
  async *feed(
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    isWhole = true,
  ): AsyncGenerator<this> {
    let unfinished = 0;
    for await (const chunk of chunks) {
      for (let from = 0; from < chunk.length; from += FEED_BYTES) {
        this.append(chunk.subarray(from, from + FEED_BYTES));
        // An unfinished record is read again from its start, so a long one waits until it has doubled.
        if (this.end - this.position < Math.min(2 * unfinished, MOST_RECORD_BYTES)) continue;
        this.kernel.exports.setInput(this.end, 0);
        yield this;
        unfinished = this.end - this.position;
        if (unfinished > MOST_RECORD_BYTES) throw new RecordFault(LONG_RECORD);
      }
    }
    this.kernel.exports.setInput(this.end, Number(isWhole));
    yield this;
  }

  /** The address of an offset, or the end of the input if that comes first. */
  protected addressOf(offset: number): number {
    return Math.min(this.end, this.at.input + offset - this.dropped);
  }

  /** Moves to where the kernel stopped, and says why it did. */
  protected advance(width = 0): number {
    const status = this.report[REPORT.status];
    this.position = this.report[REPORT.position];
    if (status < Status.ragged) return status;
    throw new RecordFault(this.explain(status, width));
  }

  private explain(status: number, width: number): string {
    const limit = megabytes(MOST_CELL_BYTES);
    if (status === Status.longCell)
      return `a cell is longer than ${limit}, which is the limit. Check --delimiter`;
    const remedy = 'Close or double it, or pass --quote none';
    if (status === Status.unclosed)
      return `a quote opens and does not close within ${limit}, the limit for a cell. ${remedy}`;
    if (status === Status.strayQuote)
      return `a quote opens here and closes inside a cell on a later line. ${remedy}`;
    const [line] = this.bytes
      .toString('utf8', this.position, Math.min(this.end, this.position + 400))
      .split(/[\r\n]/);
    const cells = this.report[REPORT.cells];
    return (
      `it has ${cells} ${cells === 1 ? 'cell' : 'cells'}, but the table has ${width} ${width === 1 ? 'column' : 'columns'}: ` +
      `${quote(line)}. Mend or remove that line, or check --delimiter and --skip-rows`
    );
  }

  private append(chunk: Uint8Array): void {
    const { input } = this.at;
    if (this.position > input) this.bytes.copyWithin(input, this.position, this.end);
    this.dropped += this.position - input;
    this.end -= this.position - input;
    this.position = input;
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }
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
    const { at, bytes, words } = this;
    const record: TextRecord = { cells: [], quoted: [], isBlank: true };
    const first = (this.report[REPORT.position] = this.position);
    this.kernel.exports.splitRecord(first, at.spans, mostCells, at.spare);
    if (this.advance() !== Status.ok) return undefined;
    for (let cell = 0; cell < Math.min(mostCells, this.report[REPORT.cells]); cell++) {
      const start = words[at.spans / 4 + 2 * cell];
      record.cells.push(this.decode(bytes, start, words[at.spans / 4 + 2 * cell + 1]));
      record.quoted.push(start >= at.spare || (start > first && bytes[start - 1] === this.quote));
    }
    const isFiller = (byte: number): boolean =>
      byte <= 0x20 || byte === this.quote || byte === this.delimiter;
    record.isBlank = bytes.subarray(first, this.position).every(isFiller);
    return record;
  }

  /** Passes over the records that start before an offset. */
  skip(stop: number): void {
    this.kernel.exports.skipRecords(this.position, this.addressOf(stop));
    this.advance();
  }
}

export interface Wanted {
  positions: readonly number[];
  keepsSpelling: boolean;
  keepsEmptyRows: boolean;
}

type BatchRegion =
  'header' | 'columns' | 'strip' | 'symbols' | 'numbers' | 'entries' | 'slots' | 'texts' | 'wholes';

/** Splits text straight into dictionary-encoded columns, with a string only for each distinct cell. */
export class BatchTokenizer extends Tokenizer<BatchRegion> {
  private readonly stride: number;
  private readonly mostEntries: number;

  constructor(
    syntax: Syntax,
    private readonly table: TableSyntax,
    private readonly wanted: Wanted,
    private readonly decode: Decoder,
  ) {
    const { width, header = new Uint8Array(0) } = table;
    // A little more than the rows need, or all columns would fall into the same cache sets.
    const stride = STRIP_ROWS * (Math.ceil(batchRows(width) / STRIP_ROWS) | 1);
    const wholes = stride >= FEWEST_ROWS_FOR_WHOLES ? SHORT_WHOLES * width : 0;
    // A wide table needs more room for a useful number of rows.
    const mostEntries = Math.min(2 ** 20, MOST_BATCH_ENTRIES + width * FEWEST_LISTED + wholes);
    super(syntax, {
      header: header.length,
      columns: 4 * COLUMN.words * width,
      strip: 2 * STRIP_ROWS * (width + 16),
      symbols: 2 * stride * (width + 8),
      numbers: 8 * stride * width,
      entries: 4 * ENTRY.words * (mostEntries + 4 * width),
      slots: SLOT_BYTES,
      texts: 8 * MOST_BATCH_BYTES + MOST_RECORD_BYTES + 2 * FEED_BYTES,
      wholes: 2 * wholes,
    });
    this.stride = stride;
    this.mostEntries = mostEntries;
    const { at, words } = this;
    const { exports } = this.kernel;
    this.bytes.set(header, at.header);
    exports.setTable(
      width,
      table.spareCells,
      stride,
      Number(wanted.keepsEmptyRows),
      at.header,
      header.length,
    );
    exports.setRegions(
      at.columns,
      at.strip,
      at.symbols,
      at.numbers,
      at.entries,
      at.slots,
      at.texts,
      wholes && at.wholes,
    );
    const denseFrom = wanted.keepsSpelling ? 2 ** 30 : Math.min(120, Math.max(FEWEST_LISTED, stride >> 5));
    for (let column = 0; column < width; column++) words[this.stateOf(column) + COLUMN.denseFrom] = -1;
    for (const column of wanted.positions) {
      const mark = table.marks[column] ?? '.';
      words[this.stateOf(column) + COLUMN.denseFrom] = denseFrom;
      words[this.stateOf(column) + COLUMN.mark] = mark === 'either' ? 0 : mark.charCodeAt(0);
    }
    exports.startBatch();
  }

  /** Reads the records that start before an offset. Returns true if it stopped because the batch is full. */
  read(stop: number): boolean {
    const { width } = this.table;
    const bytes = MOST_BATCH_BYTES * Math.min(8, Math.max(1, width >> 11));
    this.kernel.exports.readRecords(
      this.position,
      this.addressOf(stop),
      batchRows(width),
      this.mostEntries,
      bytes,
    );
    return this.advance(width) === Status.full;
  }

  /** The rows so far. They are good until the next `read`. */
  take(): Batch {
    const { at, words, stride } = this;
    const { buffer, exports } = this.kernel;
    exports.finishBatch();
    const rows = this.report[REPORT.rows];
    const values = this.listValues();
    const columns = this.wanted.positions.map((column): SourceColumn => {
      const texts = values.get(column) ?? FIXED_TEXTS;
      const Symbols = texts.length > 256 ? Uint16Array : Uint8Array;
      const hasNumbers = words[this.stateOf(column) + COLUMN.hasNumbers] > 0;
      return {
        codes: new Symbols(buffer, at.symbols + 2 * stride * column, rows),
        values: texts,
        numbers: hasNumbers ? new Float64Array(buffer, at.numbers + 8 * stride * column, rows) : undefined,
        mark: this.table.marks[column],
      };
    });
    exports.startBatch();
    return { rows, columns };
  }

  private stateOf(column: number): number {
    return this.at.columns / 4 + COLUMN.words * column;
  }

  private listValues(): Map<number, string[]> {
    const { words } = this;
    const values = new Map<number, string[]>();
    for (let number = 0; number < this.report[REPORT.entries]; number++) {
      const entry = this.at.entries / 4 + ENTRY.words * number;
      const [column, start] = [words[entry + ENTRY.tag] >>> 4, words[entry + ENTRY.start]];
      let texts = values.get(column);
      if (!texts) values.set(column, (texts = FIXED_TEXTS.slice()));
      texts.push(this.decode(this.bytes, start, start + words[entry + ENTRY.length]));
    }
    return values;
  }
}
