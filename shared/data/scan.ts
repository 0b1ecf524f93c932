import type { FileInfo, Files, Job, Stage } from '../engine/contract.js';
import { InputError, quote } from '../errors.js';
import { MAX_PARTITIONS } from '../options.js';
import { BlockBuilder } from './block-builder.js';
import { isGzipped } from './bytes.js';
import { cellRulesOf, type CellRules } from './cells.js';
import { selectColumns } from './names.js';
import type { ReadOptions } from './options.js';
import { GROUP_COLUMNS, type Block, type RawTable } from './partition.js';
import { addToProfile, chooseVariable, emptyProfile, mergeProfiles, type Profile } from './profile.js';
import { detectLayout } from './text/layout.js';
import {
  alignRanges,
  readRange,
  traceRange,
  type RangeReport,
  type TextRange,
  type Trace,
} from './text/ranges.js';
import type { Variable } from './variable.js';

const BLOCK_CELLS = 2 ** 22;

/** How to turn columns into variables. */
export interface Describing {
  bins: number;
  categorical: number[];
}

interface Scanning {
  columns: string[];
  rules: CellRules;
  describing?: Describing;
}

export interface Description {
  /** The variable, or why there is none. */
  variable: Variable | string;
  missing: number;
}

const shareOf = <T>(all: readonly T[], reducer: number): T[] =>
  all.slice(reducer * GROUP_COLUMNS, (reducer + 1) * GROUP_COLUMNS);

/** Mappers read ranges into blocks and profile the columns; reducers merge the profiles into variables. */
const scan: Stage<TextRange, Scanning, RangeReport & { blocks: Block[] }, Profile[], Description[]> = {
  name: 'scan',
  async map(range, { columns, rules, describing }, context) {
    const places = new Map(range.layout.columns.map((name, place) => [name, place]));
    const capacity = Math.ceil(Math.min(2 ** 16, Math.max(512, BLOCK_CELLS / columns.length)));
    const builder = new BlockBuilder(
      columns.map((name) => places.get(name) ?? -1),
      capacity,
    );
    const blocks: Block[] = [];
    let profiles = columns.map(emptyProfile);
    const flush = async (): Promise<void> => {
      const block: Block = { rows: builder.rows, groups: [] };
      const raw = builder.take();
      for (let group = 0; group * GROUP_COLUMNS < raw.length; group++) {
        block.groups.push(await context.put(shareOf(raw, group)));
      }
      if (describing) profiles = profiles.map((profile, column) => addToProfile(profile, raw[column], rules));
      blocks.push(block);
    };
    const report = await readRange(context.files, range, async (rows) => {
      for (const cells of rows) {
        builder.add(cells);
        if (builder.rows === capacity) await flush();
      }
    });
    if (builder.rows > 0) await flush();
    for (let reducer = 0; reducer < context.reducers; reducer++)
      context.emit(reducer, shareOf(profiles, reducer));
    return { ...report, blocks };
  },
  async reduce(messages, { columns, describing }, { index }) {
    const names = shareOf(columns, index);
    let profiles = names.map(emptyProfile);
    for await (const more of messages)
      profiles = profiles.map((profile, at) => mergeProfiles(profile, more[at]));
    const categorical = new Set(describing?.categorical);
    return profiles.map((profile, at) => ({
      variable: chooseVariable(
        names[at],
        profile,
        describing?.bins ?? 0,
        categorical.has(index * GROUP_COLUMNS + at),
      ),
      missing: profile.missing,
    }));
  },
};

const trace: Stage<TextRange, null, Trace[]> = {
  name: 'trace-quotes',
  map: (range, _, { files }) => traceRange(files, range),
};

/** The stages that a program lists in order to read tables. */
export const tableStages = [scan, trace];

async function listRanges(
  files: Files,
  input: readonly string[],
  options: ReadOptions,
): Promise<TextRange[]> {
  if (input.length === 0) throw new InputError('The job has no input. Name a file or a folder.');
  const listed: FileInfo[] = [];
  for (const address of input) listed.push(...(await files.list(address)));
  const total = listed.reduce((sum, { size }) => sum + size, 0);
  const ranges: TextRange[] = [];
  for (const file of listed) {
    const layout = await detectLayout(files, file, options);
    const bySize = Math.max(
      Math.min(total / 16, 2 ** 25),
      2 ** 20,
      layout.columns.length * 2048,
      total / MAX_PARTITIONS,
    );
    const step = Math.ceil(options.partitions ? total / options.partitions : bySize);
    if (file.size <= step || (await isGzipped(files, file))) {
      ranges.push({ file, layout, start: 0, end: Infinity, isAligned: true });
      continue;
    }
    for (let start = 0; start < file.size; start += step) {
      ranges.push({ file, layout, start, end: Math.min(file.size, start + step), isAligned: start === 0 });
    }
  }
  return ranges;
}

/** Says whether each range began where the last ended. Throws the first fault that is known to be real. */
function verify(ranges: readonly TextRange[], reports: readonly RangeReport[]): boolean {
  let line = 1;
  for (const [at, { from, lines, fault }] of reports.entries()) {
    if (ranges[at].start === 0) line = 1;
    else if (from !== reports[at - 1].to) return false;
    if (fault) throw new InputError(`${ranges[at].file.uri}, line ${line + fault.line}: ${fault.problem}.`);
    line += lines;
  }
  return true;
}

/** Reads a table into blocks. With `describe`, also decides what variable each column becomes. */
export function scanAndDescribe(
  job: Job,
  input: readonly string[],
  options: ReadOptions,
  describe?: (columns: string[], where: string) => Describing,
): Promise<{ table: RawTable; descriptions: Description[] }> {
  return job.once(async () => {
    let ranges = await job.once(() => listRanges(job.files, input, options));
    const [{ file, layout }] = ranges;
    const where = `in ${file.uri}`;
    const columns = selectColumns(layout.columns, options, where).map((column) => layout.columns[column]);
    if (columns.length === 0)
      throw new InputError(`No column is left ${where}. Check --columns and --exclude.`);
    for (const other of ranges.filter(({ start }) => start === 0)) {
      const names = new Set(other.layout.columns);
      const lacking = columns.find((name) => !names.has(name));
      if (lacking === undefined) continue;
      throw new InputError(
        `${other.file.uri} lacks the column ${quote(lacking)} of ${file.uri}. Leave it out with --exclude.`,
      );
    }
    const step = {
      label: 'Reading the table',
      shared: { columns, rules: cellRulesOf(options), describing: describe?.(columns, where) },
      reducers: describe ? Math.ceil(columns.length / GROUP_COLUMNS) : 0,
      heavy:
        ranges.reduce((sum, range) => sum + Math.min(range.end, range.file.size) - range.start, 0) > 2 ** 23,
    };
    let result = await job.superstep(scan, { ...step, tasks: ranges });
    if (!verify(ranges, result.mapped)) {
      job.release(result.mapped.flatMap(({ blocks }) => blocks.flatMap(({ groups }) => groups)));
      const traces = await job.superstep(trace, {
        label: 'Finding quoted line breaks',
        tasks: ranges,
        shared: null,
      });
      ranges = alignRanges(ranges, traces.mapped);
      result = await job.superstep(scan, { ...step, tasks: ranges });
      if (!verify(ranges, result.mapped)) throw new Error('Aligned ranges do not meet.');
    }
    const blocks = result.mapped.flatMap((report) => report.blocks);
    const rows = blocks.reduce((sum, block) => sum + block.rows, 0);
    if (rows === 0) {
      throw new InputError(
        `${file.uri} has a header on line 1 but no rows. If that line is data, pass --no-header.`,
      );
    }
    return { table: { columns, rows, blocks, warnings: [] }, descriptions: result.reduced.flat() };
  });
}

/** Reads a table and interprets nothing: for programs that match cells to a model's variables. */
export async function scanTable(job: Job, input: readonly string[], options: ReadOptions): Promise<RawTable> {
  return (await scanAndDescribe(job, input, options)).table;
}
