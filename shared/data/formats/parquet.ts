/** Parquet, by way of hyparquet. A range takes the row groups whose middle lies in it, and fetches only wanted columns. */
import { gunzipSync } from 'node:zlib';
import {
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type AsyncBuffer,
  type Compressors,
  type DecodedArray,
  type FileMetaData,
  type RowGroup,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import pMap from 'p-map';
import { codeOf, InputError, isInputError, messageOf, quote } from '../../errors.js';
import { batchRows, columnOfValues, type SourceColumn } from '../batch.js';
import { collectBytes } from '../bytes.js';
import { DEEP_NESTING, isRecord } from '../flatten.js';
import { megabytes, MOST_HELD_BYTES, MOST_NESTING } from '../limits.js';
import type { Role } from '../profile/describe.js';
import type { Reader, Source } from './reader.js';

/** A column's values are all in memory while it is encoded. */
const MOST_GROUP_ROWS = 2 ** 25;

interface Field {
  /** From the top-level column down through any structs. */
  path: string[];
  isFloat32: boolean;
}

function fieldsOf({ element, children, path }: SchemaTree): Field[] {
  if (path.length > MOST_NESTING) throw new Error(DEEP_NESTING);
  const isStruct = children.length > 0 && !element.converted_type && !element.logical_type;
  if (path.length === 0 || (isStruct && element.repetition_type !== 'REPEATED'))
    return children.flatMap(fieldsOf);
  return [{ path, isFloat32: element.type === 'FLOAT' }];
}

/** A file whose faults of content become input errors, while faults of the disk or network stay what they are. */
class ParquetFile implements AsyncBuffer {
  readonly byteLength: number;
  private failure: unknown;

  constructor(private readonly source: Source) {
    this.byteLength = source.file.size;
    if (source.coding.isGzipped) {
      throw new InputError(
        `${source.file.uri} is a gzipped Parquet file. Unpack it: Parquet has its own compression.`,
      );
    }
  }

  slice(start: number, end = this.byteLength): Promise<ArrayBuffer> {
    const fetching = this.fetch(start, end);
    // hyparquet fetches ahead, and after one fault never looks at the rest.
    fetching.catch(() => undefined);
    return fetching;
  }

  private async fetch(start: number, end: number): Promise<ArrayBuffer> {
    if (!(start >= 0 && start <= end && end <= this.byteLength))
      throw new Error('an offset lies outside the file');
    const { files, file } = this.source;
    const bytes = await collectBytes(files.read(file, start, end)).catch((error: unknown) => {
      throw (this.failure = error);
    });
    return new Uint8Array(bytes).buffer;
  }

  async explain<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (error === this.failure || isInputError(error) || codeOf(error) === 'ENOMEM') throw error;
      throw new InputError(
        `${this.source.file.uri} cannot be read as Parquet (${messageOf(error)}). Copy or write it again.`,
      );
    }
  }

  readMetadata(): Promise<FileMetaData> {
    return parquetMetadataAsync(this, { initialFetchSize: 2 ** 16, geoparquet: false });
  }
}

/** Decompressors that refuse a page beyond the limit before making room for it. */
const BOUNDED: Compressors = Object.fromEntries(
  Object.entries({
    ...compressors,
    GZIP: (input: Uint8Array, length: number) => gunzipSync(input, { maxOutputLength: Math.max(1, length) }),
  }).map(([codec, decompress]) => [
    codec,
    (input: Uint8Array, length: number) => {
      if (length > MOST_HELD_BYTES) throw new Error(`a page is larger than ${megabytes(MOST_HELD_BYTES)}`);
      return decompress(input, length);
    },
  ]),
);

function middleOf({ columns }: RowGroup): number {
  const [start, end] = [columns[0], columns[columns.length - 1]].map(({ meta_data: chunk }) =>
    Number(chunk?.data_page_offset ?? 0),
  );
  return (start + end) / 2;
}

function checkSize({ file }: Source, group: RowGroup, name: string): void {
  const chunks = group.columns.filter(({ meta_data: chunk }) => chunk?.path_in_schema[0] === name);
  const bytes = chunks.reduce((sum, { meta_data: chunk }) => sum + Number(chunk?.total_uncompressed_size), 0);
  if (bytes <= MOST_HELD_BYTES && group.num_rows <= MOST_GROUP_ROWS) return;
  throw new InputError(
    `A row group of ${file.uri} is beyond the limit of ${MOST_GROUP_ROWS} rows and ${megabytes(MOST_HELD_BYTES)} a column, ` +
      `in ${quote(name)}. Write smaller row groups, or leave that column out with --exclude.`,
  );
}

/** The values from `from` up to `to` of a column that comes in pages. */
function slicePages(pages: DecodedArray[], from: number, to: number): ArrayLike<unknown> {
  const parts: ArrayLike<unknown>[] = [];
  for (const page of pages) {
    if (from < page.length && to > 0) parts.push(page.slice(Math.max(0, from), to));
    [from, to] = [from - page.length, to - page.length];
  }
  return parts.length === 1
    ? parts[0]
    : ([] as unknown[]).concat(...parts.map((part) => (Array.isArray(part) ? part : Array.from(part))));
}

function encodeField(cells: ArrayLike<unknown>, { path, isFloat32 }: Field): SourceColumn {
  const inner = (cell: unknown): unknown =>
    path.slice(1).reduce((value, key) => (isRecord(value) ? value[key] : null), cell);
  return columnOfValues(path.length === 1 ? cells : Array.from(cells, inner), { isFloat32 });
}

export const parquet: Reader<null> = {
  async open(source) {
    const file = new ParquetFile(source);
    const fields = await file.explain(async () => fieldsOf(parquetSchema(await file.readMetadata())));
    const names = fields.map(({ path }) => path.join('.'));
    const roles = new Map<number, Role>(
      names.flatMap((name, at) => (/^__index_level_\d+__$/.test(name) ? [[at, 'index']] : [])),
    );
    return fields.length === 0
      ? undefined
      : { names, hasHeader: true, notices: [], roles, isSplittable: true, details: null };
  },

  async read(source, _, range, sink) {
    const file = new ParquetFile(source);
    const metadata = await file.explain(() => file.readMetadata());
    const all = fieldsOf(parquetSchema(metadata));
    const fields = sink.positions.map((position) => all[position]);
    const step = batchRows(Math.max(1, fields.length));

    /** One field of a row group, already cut into batches and encoded, which takes far less memory. */
    async function readField(group: RowGroup, field: Field): Promise<SourceColumn[]> {
      checkSize(source, group, field.path[0]);
      const rows = Number(group.num_rows);
      const pages: DecodedArray[] = [];
      await parquetRead({
        file,
        metadata: { ...metadata, num_rows: group.num_rows, row_groups: [group] },
        columns: [field.path[0]],
        compressors: BOUNDED,
        onChunk: ({ columnData }) => void pages.push(columnData),
      });
      if (pages.reduce((sum, { length }) => sum + length, 0) !== rows)
        throw new Error('a column has the wrong length');
      return Array.from({ length: Math.ceil(rows / step) }, (_, batch) =>
        encodeField(slicePages(pages, batch * step, (batch + 1) * step), field),
      );
    }

    for (const group of metadata.row_groups) {
      const middle = await file.explain(async () => Math.max(0, middleOf(group)) || 0);
      const rows = Number(group.num_rows);
      if (middle < range.start || middle >= range.end || rows === 0) continue;
      const concurrency = rows > 2 ** 18 ? 2 : 8;
      const batches = await file.explain(() =>
        pMap(fields, (field) => readField(group, field), { concurrency }),
      );
      for (let batch = 0; batch * step < rows; batch++) {
        await sink.add({
          rows: Math.min(step, rows - batch * step),
          columns: batches.map((column) => column[batch]),
        });
      }
    }
    return undefined;
  },
};
