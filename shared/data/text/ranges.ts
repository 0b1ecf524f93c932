/**
 * Reads a byte range of delimited text. A range owns the records that start in it, but a mapper cannot see
 * whether the first line feed it meets ends a record or lies inside quotes. So it guesses the first, and
 * reports where it began and ended. Where a range did not begin at its predecessor's end, `traceRange`
 * settles every boundary and the scan is run again.
 */
import type { FileInfo, Files } from '../../engine/contract.js';
import { readContent } from '../bytes.js';
import type { TextLayout } from './layout.js';
import { RecordSplitter } from './records.js';

export interface TextRange {
  file: FileInfo;
  layout: TextLayout;
  start: number;
  /** Infinity for a whole file, which may be compressed. */
  end: number;
  /** `start` is known to be the start of a record. */
  isAligned: boolean;
}

export interface RangeReport {
  /** The offsets of the first record read and of the first one left. */
  from: number;
  to: number;
  lines: number;
  /** `line` counts from the range's first. */
  fault?: { line: number; problem: string };
}

/** The first offset from `offset` on that follows a line feed. */
async function lineStart(files: Files, file: FileInfo, offset: number): Promise<number> {
  if (offset === 0 || offset >= file.size) return Math.min(offset, file.size);
  let at = offset - 1;
  for await (const chunk of files.read(file, at)) {
    const found = chunk.indexOf(0x0a);
    if (found >= 0) return at + found + 1;
    at += chunk.length;
  }
  return file.size;
}

export async function readRange(
  files: Files,
  { file, layout, start, end, isAligned }: TextRange,
  onRows: (rows: string[][]) => Promise<void>,
): Promise<RangeReport> {
  const from = isAligned ? start : await lineStart(files, file, start);
  const width = layout.columns.length;
  let isAtHeader = start === 0 && layout.hasHeader;
  let fault: RangeReport['fault'];
  const rows: string[][] = [];
  const splitter = new RecordSplitter(layout.delimiter, (cells) => {
    if (cells.length > 0 && cells.length !== width) {
      const problem = `it has ${cells.length} cells, but the first line has ${width}. Mend that line, or check --delimiter`;
      fault = { line: splitter.recordLine, problem };
    } else if (cells.length > 0 && isAtHeader) isAtHeader = false;
    else if (cells.length > 0) rows.push(cells);
    return !fault && from + splitter.offset < end;
  });
  let goesOn = from < end;
  for await (const chunk of goesOn
    ? end === Infinity
      ? readContent(files, file)
      : files.read(file, from)
    : []) {
    goesOn = splitter.push(chunk);
    await onRows(rows.splice(0));
    if (!goesOn) break;
  }
  if (goesOn && splitter.isQuoted) {
    fault = { line: splitter.recordLine, problem: 'a quote opens here and never closes. Close or double it' };
  } else if (goesOn) splitter.endRecord();
  await onRows(rows);
  return { from, to: from + splitter.offset, lines: splitter.lines, fault };
}

/** What follows from one guess about a range's first line start. */
export interface Trace {
  firstRecord?: number;
  endsQuoted: boolean;
}

/** Follows the quoting through a range twice: as if it began outside quotes, and inside. */
export async function traceRange(files: Files, { file, layout, start, end }: TextRange): Promise<Trace[]> {
  const [from, to] = [await lineStart(files, file, start), await lineStart(files, file, end)];
  const traces: Trace[] = [];
  for (const startsQuoted of [false, true]) {
    let firstRecord = startsQuoted ? undefined : from;
    const onRecord = (): boolean => ((firstRecord ??= from + splitter.offset), true);
    const splitter: RecordSplitter = new RecordSplitter(layout.delimiter, onRecord, startsQuoted);
    for await (const chunk of files.read(file, from, to)) splitter.push(chunk);
    traces.push({ firstRecord, endsQuoted: splitter.isQuoted });
  }
  return traces;
}

/** Moves each range to the start of a record, by following the one true guess through each file. */
export function alignRanges(ranges: readonly TextRange[], traces: readonly Trace[][]): TextRange[] {
  const aligned: TextRange[] = [];
  let isQuoted = false;
  ranges.forEach((range, at) => {
    const trace: Trace = traces[at][range.start > 0 && isQuoted ? 1 : 0];
    isQuoted = trace.endsQuoted;
    if (range.start === 0) return void aligned.push({ ...range });
    const previous = aligned[aligned.length - 1];
    previous.end = trace.firstRecord ?? range.end;
    if (trace.firstRecord !== undefined) {
      aligned.push({
        ...range,
        start: trace.firstRecord,
        end: Math.max(range.end, trace.firstRecord),
        isAligned: true,
      });
    }
  });
  return aligned;
}
