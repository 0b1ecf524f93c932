const [QUOTE, LINE_FEED, RETURN] = [0x22, 0x0a, 0x0d];

/** Where a reader of delimited text can be between two bytes. */
const enum Mode {
  CellStart,
  Plain,
  Quoted,
  AfterQuote,
}

/** Splits delimited text into records of cells, as RFC 4180 has it. Chunks may end anywhere. */
export class RecordSplitter {
  /** Bytes and line feeds taken so far. */
  offset = 0;
  lines = 0;
  /** The value of `lines` where the current record began. */
  recordLine = 0;
  private mode: Mode;
  private cells: string[] = [];
  private cell: number[] = [];

  constructor(
    private readonly delimiter: number,
    /** Returns false to stop. Blank lines arrive as records of no cells. */
    private readonly onRecord: (cells: string[]) => boolean,
    startsQuoted = false,
  ) {
    this.mode = startsQuoted ? Mode.Quoted : Mode.CellStart;
  }

  get isQuoted(): boolean {
    return this.mode === Mode.Quoted;
  }

  /** Returns false once stopped. */
  push(chunk: Uint8Array): boolean {
    for (const byte of chunk) {
      this.offset++;
      if (byte === LINE_FEED) this.lines++;
      if (this.mode === Mode.Quoted) {
        if (byte === QUOTE) this.mode = Mode.AfterQuote;
        else this.cell.push(byte);
      } else if (byte === QUOTE && this.mode !== Mode.Plain) {
        if (this.mode === Mode.AfterQuote) this.cell.push(byte);
        this.mode = Mode.Quoted;
      } else if (byte === this.delimiter) this.endCell();
      else if (byte === LINE_FEED) {
        if (!this.endRecord()) return false;
      } else if (byte !== RETURN) {
        this.cell.push(byte);
        this.mode = Mode.Plain;
      }
    }
    return true;
  }

  /** Ends the record under way, as at the end of a file with no last line feed. */
  endRecord(): boolean {
    if (this.mode !== Mode.CellStart || this.cells.length > 0) this.endCell();
    const goesOn = this.onRecord(this.cells);
    this.cells = [];
    this.recordLine = this.lines;
    return goesOn;
  }

  private endCell(): void {
    const { cell } = this;
    this.cells.push(
      cell.length === 1 && cell[0] < 0x80 ? String.fromCharCode(cell[0]) : Buffer.from(cell).toString(),
    );
    this.cell = [];
    this.mode = Mode.CellStart;
  }
}
