/** What a table may hold. docs/data.md states these. */
export const MOST_COLUMNS = 250_000;
export const MOST_STATES = 4096;
export const MOST_CELL_BYTES = 2 ** 20;
export const MOST_RECORD_BYTES = 2 ** 25;
export const MOST_NESTING = 64;
/** What must be in memory at once: a workbook, its strings, a transposed file, a column of a row group. */
export const MOST_HELD_BYTES = 2 ** 28;
/** Past MOST_HELD_BYTES, how many times its packed size a file may unpack to. Tables seldom reach 50. */
export const MOST_EXPANSION = 500;

export const megabytes = (bytes: number): string => `${bytes / 2 ** 20} MB`;
