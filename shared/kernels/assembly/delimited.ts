// AssemblyScript. Splits delimited text into cells and gives each a 16-bit symbol within its column:
// 0 for an empty cell, its own byte for one ASCII character, NUMBER where the value is in `numbers`, and
// from FIRST_ENTRY on for texts in order of appearance. The input is followed by a line feed, which ends
// every search. shared/data/text/tokenizer.ts lays out the memory.

const TAB = 9;
const LF = 10;
const CR = 13;
const END_OF_FILE_MARK = 26;
const SPACE = 32;
const NUMBER = 128;
const FIRST_ENTRY = 129;

/** Rows are gathered this many at a time, then turned into columns while they are still in the cache. */
const STRIP_ROWS = 32;
const FEWEST_SLOTS = 1 << 12;
const MOST_SLOTS = 1 << 21;
/** Odd multipliers that spread a key's bits. */
const GOLDEN = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const MIXER = ((<u64>0xff51afd7) << 32) | 0x6d558ccd;

// Why a call returned.
const OK = 0;
const NEEDS_INPUT = 1;
const FULL = 2;
const RAGGED = 3;
const UNCLOSED = 4;
const STRAY_QUOTE = 5;
const LONG_CELL = 6;

/** What the caller reads after each call. */
@unmanaged
class Report {
  status: i32;
  position: usize;
  lines: i32;
  rows: i32;
  entries: i32;
  cells: i32;
  cellStart: usize;
  cellEnd: usize;
  strayQuotes: i32;
  emptyRows: i32;
  paddedRows: i32;
  repeatedHeaders: i32;
}

@unmanaged
class Column {
  entries: i32;
  /** From this many entries on, numbers are parsed and not looked up. Negative for an unwanted column. */
  denseFrom: i32;
  /** The decimal mark, or 0 where only whole numbers are safe to parse. */
  mark: i32;
  hasNumbers: i32;
}

/** A distinct text of one column. A slot of the hash table is a copy of its first 16 bytes. */
@unmanaged
class Entry {
  /** The text itself up to 8 bytes, else its hash. */
  key: u64;
  /** 16 times the column, plus the length up to 9. Never 0, which marks a free slot. */
  tag: u32;
  /** The symbol of a short text; the address of a long text's entry. */
  value: u32;
  symbol: u32;
  start: u32;
  length: u32;
  unused: u32;
}

const report = changetype<Report>(memory.data(64, 16));
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
  1e20, 1e21, 1e22,
]);

let delimiter = 0;
/** A space as the delimiter stands for any run of spaces and tabs. */
let otherDelimiter = 0;
let quote = 0;
let escape = 0;
let longestCell: usize = 0;
let scratch: usize = 0;
let end: usize = 0;
let isLast = false;
/** Line breaks inside the quotes of the record under way. */
let breaks = 0;

let width = 0;
let spareCells = 0;
let capacity = 0;
let keepsEmptyRows = false;
let header: usize = 0;
let headerLength: usize = 0;
let columns: usize = 0;
let strip: usize = 0;
let symbols: usize = 0;
let numbers: usize = 0;
let entries: usize = 0;
let slots: usize = 0;
let texts: usize = 0;
let textsEnd: usize = 0;
let slotCount = 0;
let numberCount = 0;

export function setDialect(separator: i32, quoting: i32, escaping: i32, longest: i32, spare: usize): usize {
  delimiter = separator;
  otherDelimiter = separator == SPACE ? TAB : separator;
  quote = quoting;
  escape = escaping;
  longestCell = longest;
  scratch = spare;
  memory.fill(changetype<usize>(report), 0, 64);
  return changetype<usize>(report);
}

export function setTable(cells: i32, spare: i32, rows: i32, keepsEmpty: bool, line: usize, size: i32): void {
  width = cells;
  spareCells = spare;
  capacity = rows;
  keepsEmptyRows = keepsEmpty;
  header = line;
  headerLength = size;
}

export function setRegions(
  columnsAt: usize,
  stripAt: usize,
  symbolsAt: usize,
  numbersAt: usize,
  entriesAt: usize,
  slotsAt: usize,
  textsAt: usize,
): void {
  columns = columnsAt;
  strip = stripAt;
  symbols = symbolsAt;
  numbers = numbersAt;
  entries = entriesAt;
  slots = slotsAt;
  texts = textsAt;
}

export function setInput(inputEnd: usize, isLastInput: bool): void {
  end = inputEnd;
  isLast = isLastInput;
  store<u8>(end, LF);
}

export function startBatch(): void {
  report.rows = report.entries = numberCount = 0;
  textsEnd = texts;
  resizeSlots(FEWEST_SLOTS);
  for (let column = 0; column < width; column++) columnAt(column).entries = columnAt(column).hasNumbers = 0;
}

function columnAt(column: i32): Column {
  return changetype<Column>(columns + ((<usize>column) << 4));
}

function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

function isLineEnd(byte: i32): bool {
  return byte == LF || byte == CR;
}

function isDelimiter(byte: i32): bool {
  return byte == delimiter || byte == otherDelimiter;
}

function equals(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

/** The first line end, or one of two other bytes, from `at` on. */
function find(at: usize, first: i32, second: i32): usize {
  while (true) {
    const bytes = v128.load(at);
    const lineEnds = v128.or(equals(bytes, LF), equals(bytes, CR));
    const found = i8x16.bitmask(v128.or(lineEnds, v128.or(equals(bytes, first), equals(bytes, second))));
    if (found) return at + ctz(found);
    at += 16;
  }
}

function isEscapeAt(at: usize): bool {
  const byte = byteAt(at);
  const next = byteAt(at + 1);
  return (byte == escape && (next == quote || next == escape)) || (byte == quote && next == quote);
}

function unescapeCell(): void {
  let out = scratch;
  for (let at = report.cellStart; at < report.cellEnd; at++) {
    if (isEscapeAt(at)) at++;
    store<u8>(out++, load<u8>(at));
  }
  report.cellStart = scratch;
  report.cellEnd = out;
}

function fail(status: i32): usize {
  report.status = status;
  return 0;
}

/** Finds the text of any cell, and returns the address of what ends it; 0 on failure. */
function scanCell(start: usize): usize {
  let at = start;
  while (byteAt(at) == SPACE) at++;
  let isQuoted = byteAt(at) == quote;
  let hasEscapes = false;
  if (isQuoted) {
    const earlierBreaks = breaks;
    report.cellStart = ++at;
    for (; ; at++) {
      at = find(at, quote, escape);
      if (at - start > longestCell) return fail(UNCLOSED);
      if (at >= end) return fail(isLast ? UNCLOSED : NEEDS_INPUT);
      const byte = byteAt(at);
      if (isEscapeAt(at)) {
        hasEscapes = true;
        at++;
      } else if (byte == quote) break;
      else if (byte == CR || (byte == LF && byteAt(at - 1) != CR)) breaks++;
    }
    report.cellEnd = at++;
    if (delimiter != SPACE) while (byteAt(at) == SPACE) at++;
    if (!isDelimiter(byteAt(at)) && !isLineEnd(byteAt(at))) {
      // Within a line the quotes are just part of the text. Across lines they may have swallowed rows.
      if (breaks > earlierBreaks) return fail(STRAY_QUOTE);
      report.strayQuotes++;
      isQuoted = false;
    }
  }
  if (!isQuoted) {
    report.cellStart = start;
    report.cellEnd = at = find(at, delimiter, otherDelimiter);
    if (at - start > longestCell) return fail(LONG_CELL);
  } else if (hasEscapes) unescapeCell();
  return at >= end && !isLast ? fail(NEEDS_INPUT) : at;
}

function skipBlanks(at: usize): usize {
  if (delimiter == SPACE) while (isDelimiter(byteAt(at))) at++;
  return at;
}

/** Passes a record's line end and counts its lines. A last CR must wait: an LF may follow. */
function endRecord(at: usize): usize {
  if (!isLast && at + <usize>(byteAt(at) == CR) >= end) return fail(NEEDS_INPUT);
  report.lines += breaks + 1;
  return min(end, at + 1 + <usize>(byteAt(at) == CR && byteAt(at + 1) == LF));
}

/** Splits one record. Writes where each cell's text starts and ends, and copies unescaped text to `spare`. */
export function splitRecord(at: usize, spans: usize, mostCells: i32, spare: usize): void {
  report.status = OK;
  report.cells = breaks = 0;
  while (true) {
    at = skipBlanks(at);
    if (delimiter == SPACE && isLineEnd(byteAt(at))) break;
    if (!(at = scanCell(at))) return;
    const length = report.cellEnd - report.cellStart;
    if (report.cellStart == scratch) {
      memory.copy(spare, scratch, length);
      report.cellStart = spare;
      spare += length;
    }
    if (report.cells < mostCells) {
      store<u32>(spans + ((<usize>report.cells) << 3), report.cellStart);
      store<u32>(spans + ((<usize>report.cells) << 3), report.cellStart + length, 4);
    }
    report.cells++;
    if (isLineEnd(byteAt(at))) break;
    at++;
  }
  if ((at = endRecord(at))) report.position = at;
}

/** Passes over the records that start before `stop`. */
export function skipRecords(at: usize, stop: usize): void {
  report.status = OK;
  report.position = at;
  while (report.position < stop && report.status == OK) splitRecord(report.position, 0, 0, scratch);
}

/** The upper half of a number's bits, so that products of halves are exact (Dekker 1971). */
function upperHalf(value: f64): f64 {
  const spread = value * 134217729.0;
  return spread - (spread - value);
}

/** `digits / power` correctly rounded, by way of the exact remainder. NaN where it is too close to call. */
function divideLong(digits: u64, power: f64): f64 {
  const high = <f64>digits;
  const quotient = high / power;
  const product = quotient * power;
  const a = upperHalf(quotient);
  const b = upperHalf(power);
  const error = a * b - product + a * (power - b) + (quotient - a) * b + (quotient - a) * (power - b);
  const correction = (high - product - error + <f64>(<i64>(digits - <u64>high))) / power;
  const result = quotient + correction * (1 + 1e-9);
  return result == quotient + correction * (1 - 1e-9) ? result : NaN;
}

/** A plain decimal number, exactly as JavaScript reads it. NaN leaves the cell to the caller, as text. */
function parseNumber(at: usize, stop: usize, mark: i32): f64 {
  while (at < stop && byteAt(at) == SPACE) at++;
  const isNegative = byteAt(at) == 0x2d;
  if (isNegative) at++;
  const first = at;
  let digits: u64 = 0;
  for (; at < stop && <u32>(byteAt(at) - 0x30) < 10; at++) digits = digits * 10 + <u64>(byteAt(at) - 0x30);
  let count = <i32>(at - first);
  // Leading zeros and long integers mark codes, whose spelling matters.
  if (count == 0 || count > 15 || (count > 1 && byteAt(first) == 0x30)) return NaN;
  let exponent = 0;
  if (at < stop && mark != 0 && byteAt(at) == mark) {
    const fraction = ++at;
    if (digits == 0) for (count = 0; at < stop && byteAt(at) == 0x30;) at++;
    const significant = at;
    for (; at < stop && <u32>(byteAt(at) - 0x30) < 10; at++) digits = digits * 10 + <u64>(byteAt(at) - 0x30);
    count += <i32>(at - significant);
    if (at == fraction) return NaN;
    exponent = -(<i32>(at - fraction));
  }
  if (at + 2 < stop && at + 6 > stop && (byteAt(at) | 0x20) == 0x65) {
    const sign = byteAt(at + 1);
    if (sign != 0x2b && sign != 0x2d) return NaN;
    let shift = 0;
    for (at += 2; at < stop && <u32>(byteAt(at) - 0x30) < 10; at++) shift = shift * 10 + byteAt(at) - 0x30;
    exponent += sign == 0x2d ? -shift : shift;
  }
  if (at != stop || count > 19 || abs(exponent) > 22) return NaN;
  const power = load<f64>(POWERS + ((<usize>abs(exponent)) << 3));
  let value: f64 = NaN;
  // Two exact operands give a correctly rounded result (Clinger 1990).
  if (digits >> 53 == 0) value = exponent < 0 ? <f64>(<i64>digits) / power : <f64>(<i64>digits) * power;
  else if (exponent <= 0) value = divideLong(digits, power);
  return isNegative ? 0 - value : value;
}

function firstSlot(key: u64, tag: u32): usize {
  return <usize>(((key ^ (<u64>tag * GOLDEN)) * MIXER) >> 40);
}

function slotAt(index: usize): Entry {
  return changetype<Entry>(slots + ((index & (slotCount - 1)) << 4));
}

function place(entry: Entry): void {
  let index = firstSlot(entry.key, entry.tag);
  while (slotAt(index).tag != 0) index++;
  v128.store(changetype<usize>(slotAt(index)), v128.load(changetype<usize>(entry)));
}

function resizeSlots(count: i32): void {
  slotCount = count;
  memory.fill(slots, 0, (<usize>count) << 4);
  for (let entry = 0; entry < report.entries; entry++) place(changetype<Entry>(entries + (entry << 5)));
}

function addEntry(column: i32, key: u64, tag: u32, start: usize, length: usize): i32 {
  const entry = changetype<Entry>(entries + (report.entries++ << 5));
  entry.key = key;
  entry.tag = tag;
  entry.symbol = FIRST_ENTRY + columnAt(column).entries++;
  entry.value = length > 8 ? changetype<u32>(entry) : entry.symbol;
  entry.start = <u32>textsEnd;
  entry.length = <u32>length;
  memory.copy(textsEnd, start, length);
  textsEnd += length;
  if (report.entries * 4 > slotCount && slotCount < MOST_SLOTS) resizeSlots(slotCount * 2);
  else place(entry);
  return entry.symbol;
}

function findLong(column: i32, start: usize, length: usize): i32 {
  let key = load<u64>(start + length - 8) + length;
  for (let at: usize = 0; at + 8 < length; at += 8) {
    key = (rotl<u64>(key, 29) * GOLDEN) ^ load<u64>(start + at);
  }
  const tag = (<u32>(column << 4)) | 9;
  for (let index = firstSlot(key, tag); slotAt(index).tag != 0; index++) {
    if (slotAt(index).key != key || slotAt(index).tag != tag) continue;
    const entry = changetype<Entry>(slotAt(index).value);
    if (entry.length == <u32>length && isSame(entry.start, start, length)) return entry.symbol;
  }
  return addEntry(column, key, tag, start, length);
}

/** For texts of at least 8 bytes. */
function isSame(first: usize, second: usize, length: usize): bool {
  for (let at: usize = 0; at + 8 < length; at += 8) {
    if (load<u64>(first + at) != load<u64>(second + at)) return false;
  }
  return load<u64>(first + length - 8) == load<u64>(second + length - 8);
}

function findSymbol(column: i32, start: usize, length: usize): i32 {
  const state = columnAt(column);
  if (state.entries >= state.denseFrom) {
    if (state.denseFrom < 0) return 0;
    const value = parseNumber(start, start + length, state.mark);
    if (value == value) {
      store<f64>(numbers + ((<usize>(column * capacity + report.rows)) << 3), value);
      state.hasNumbers = 1;
      numberCount++;
      return NUMBER;
    }
  }
  if (length > 8) return findLong(column, start, length);
  const key = load<u64>(start) << (64 - 8 * <u64>length);
  const tag = (<u32>(column << 4)) | (<u32>length);
  for (let index = firstSlot(key, tag); slotAt(index).tag != 0; index++) {
    const slot = slotAt(index);
    if (slot.key == key && slot.tag == tag) return slot.value;
  }
  return addEntry(column, key, tag, start, length);
}

function symbolOf(column: i32, start: usize, length: usize): i32 {
  if (length == 0) return 0;
  return length == 1 && byteAt(start) < 128 ? byteAt(start) : findSymbol(column, start, length);
}

/** The bytes of a row of the strip: whole vectors, and one more so that rows do not share cache sets. */
function stripStride(): usize {
  return (<usize>((width + 15) & ~7)) << 1;
}

/** Reads one record into the strip, and returns the address of the next; 0 on failure. */
function readRecord(at: usize): usize {
  const row = strip + <usize>(report.rows & (STRIP_ROWS - 1)) * stripStride();
  const cells = width;
  const delimiters = i8x16.splat(<i8>delimiter);
  const others = i8x16.splat(<i8>otherDelimiter);
  const quotes = i8x16.splat(<i8>quote);
  const isCollapsing = delimiter == SPACE;
  let column = 0;
  let hasSurplus = false;
  while (true) {
    const bytes = v128.load(at);
    const lineEnds = v128.or(equals(bytes, LF), equals(bytes, CR));
    const unusual = i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, quotes)));
    let found = i8x16.bitmask(v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, others)));
    if (found == 0xaaaa && (unusual | i8x16.bitmask(bytes)) == 0 && column + 8 <= cells) {
      // Eight cells of one character each, as coded data has them.
      v128.store(row + ((<usize>column) << 1), v128.and(bytes, i16x8.splat(0xff)));
      column += 8;
      at += 16;
      continue;
    }
    // Plain cells that end among these bytes, before any quote or line end.
    const window = at;
    for (found &= (unusual & -unusual) - 1; found != 0 && column < cells; found &= found - 1) {
      const stop = window + ctz(found);
      if (stop > at || !isCollapsing) {
        store<u16>(row + ((<usize>column) << 1), <u16>inline.always(symbolOf(column, at, stop - at)));
        column++;
      }
      at = stop + 1;
    }
    if (at > window && unusual == 0) continue;

    at = skipBlanks(at);
    if (isCollapsing && isLineEnd(byteAt(at))) break;
    if (!(at = scanCell(at))) return 0;
    const length = report.cellEnd - report.cellStart;
    if (column < cells)
      store<u16>(row + ((<usize>column) << 1), <u16>symbolOf(column, report.cellStart, length));
    else
      for (let i: usize = 0; i < length; i++) hasSurplus = hasSurplus || byteAt(report.cellStart + i) > SPACE;
    column++;
    if (isLineEnd(byteAt(at))) break;
    at++;
  }
  report.cells = column;
  if (column < cells || hasSurplus) return fail(at >= end && !isLast ? NEEDS_INPUT : RAGGED);
  if (!(at = endRecord(at))) return 0;
  if (column > cells + spareCells) report.paddedRows++;
  if ((++report.rows & (STRIP_ROWS - 1)) == 0) turnStrip(report.rows - STRIP_ROWS);
  return at;
}

/** Passes a line that is no row: blank, bare delimiters, or the header again. Else returns `start`. */
function skipNonRow(start: usize): usize {
  const afterMark = (load<u32>(start) & 0xffffff) == 0xbfbbef ? start + 3 : start;
  const headerEnd = afterMark + headerLength;
  if (headerLength > 0 && headerEnd <= end && isLineEnd(byteAt(headerEnd))) {
    if (byteAt(afterMark) == byteAt(header) && memory.compare(afterMark, header, headerLength) == 0) {
      const next = endRecord(headerEnd);
      if (next) report.repeatedHeaders++;
      return next;
    }
  }
  let hasCells = false;
  let at = start;
  for (; !isLineEnd(byteAt(at)); at++) {
    const byte = byteAt(at);
    if (byte == quote && byteAt(at + 1) == quote && byteAt(at + 2) != quote && width > 1) at++;
    else if (byte == delimiter && byte != SPACE) hasCells = true;
    else if (byte != SPACE && byte != TAB && byte != END_OF_FILE_MARK) return start;
  }
  if (hasCells && keepsEmptyRows) return start;
  at = endRecord(at);
  if (at && hasCells) report.emptyRows++;
  return at;
}

/** Adds the records that start before `stop` to the batch. */
export function readRecords(at: usize, stop: usize, mostRows: i32, mostEntries: i32, mostBytes: i32): void {
  report.status = OK;
  for (report.position = at; at < stop; report.position = at) {
    const bytes = <i32>(textsEnd - texts) + 8 * numberCount;
    if (report.rows >= mostRows || report.entries >= mostEntries || bytes >= mostBytes) {
      report.status = FULL;
      return;
    }
    breaks = 0;
    const next = skipNonRow(at);
    if (!(at = next == at ? readRecord(at) : next)) return;
  }
}

function low16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function high16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** Takes two columns' symbols for each of four pairs of rows, and stores the columns. */
function storeTwo(to: usize, stride: usize, upper: v128, lower: v128): void {
  v128.store(to, v128.shuffle<u64>(upper, lower, 0, 2));
  v128.store(to + stride, v128.shuffle<u64>(upper, lower, 1, 3));
}

function storeFour(to: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  inline.always(
    storeTwo(to, stride, v128.shuffle<u32>(a, b, 0, 4, 1, 5), v128.shuffle<u32>(c, d, 0, 4, 1, 5)),
  );
  to += 2 * stride;
  inline.always(
    storeTwo(to, stride, v128.shuffle<u32>(a, b, 2, 6, 3, 7), v128.shuffle<u32>(c, d, 2, 6, 3, 7)),
  );
}

/** Transposes the strip into the columns, eight by eight. */
function turnStrip(firstRow: i32): void {
  const step = stripStride();
  const stride = (<usize>capacity) << 1;
  for (let column = 0; column < width; column += 8) {
    for (let row = 0; row < STRIP_ROWS; row += 8) {
      const from = strip + <usize>row * step + ((<usize>column) << 1);
      const to = symbols + <usize>column * stride + ((<usize>(firstRow + row)) << 1);
      const a = v128.load(from);
      const b = v128.load(from + step);
      const c = v128.load(from + 2 * step);
      const d = v128.load(from + 3 * step);
      const e = v128.load(from + 4 * step);
      const f = v128.load(from + 5 * step);
      const g = v128.load(from + 6 * step);
      const h = v128.load(from + 7 * step);
      inline.always(storeFour(to, stride, low16(a, b), low16(c, d), low16(e, f), low16(g, h)));
      inline.always(
        storeFour(to + 4 * stride, stride, high16(a, b), high16(c, d), high16(e, f), high16(g, h)),
      );
    }
  }
}

/** Completes the columns: NaN where a cell is no number, and one byte a symbol where that is enough. */
export function finishBatch(): void {
  const rows = <usize>report.rows;
  if (rows & (STRIP_ROWS - 1)) turnStrip((<i32>rows) & ~(STRIP_ROWS - 1));
  for (let column = 0; column < width; column++) {
    const start = symbols + ((<usize>(column * capacity)) << 1);
    if (columnAt(column).hasNumbers) {
      const values = numbers + ((<usize>(column * capacity)) << 3);
      for (let row: usize = 0; row < rows; row++) {
        if (load<u16>(start + 2 * row) != NUMBER) store<f64>(values + 8 * row, NaN);
      }
    }
    if (FIRST_ENTRY + columnAt(column).entries > 256) continue;
    for (let row: usize = 0; row < rows; row += 16) {
      v128.store(
        start + row,
        i8x16.narrow_i16x8_u(v128.load(start + 2 * row), v128.load(start + 2 * row, 16)),
      );
    }
  }
}
