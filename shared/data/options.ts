import * as z from 'zod';

const names = (description: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string()).optional().meta({ description, value: 'COLS', commas: true });

const text = (description: string, value: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).optional().meta({ description, value });

/** A flag that is off unless given. */
const flag = (description: string): z.ZodOptional<z.ZodBoolean> =>
  z.boolean().optional().meta({ description });

/** How files become cells. Every job that reads a table takes these. */
export const readOptions = {
  columns: names('use only these columns'),
  exclude: names('leave these columns out'),
  missing: z.array(z.string()).optional().meta({ description: 'also read this as missing', value: 'TOKEN' }),
  ignoreCase: flag('values that differ only by case are one state'),
  header: flag('the first line holds names (default: detected)'),
  skipRows: z
    .int()
    .min(0)
    .optional()
    .meta({ description: 'lines above the table (default: detected)', value: 'N' }),
  delimiter: text('what separates cells: a character, tab or space (default: detected)', 'CHAR'),
  quote: text('what encloses cells: a character, or none (default: ")', 'CHAR'),
  decimal: z.enum(['.', ',']).optional().meta({ description: 'the decimal mark (default: detected)' }),
  encoding: text('such as windows-1250 or shift_jis (default: detected)', 'NAME'),
  sheet: text("a workbook's sheet, by name or from 1 (default: the first)", 'NAME'),
  transposed: flag('each line is a variable: its name, then its values'),
};

export const DEFAULT_MAX_STATES = 100;

/** How cells become states. Learners take these as well. */
export const tableOptions = {
  ...readOptions,
  bins: z.int().min(2).max(255).default(5).meta({ description: 'bins for a numeric column', value: 'N' }),
  categorical: names('give each value of these columns its own state'),
  numeric: names('bin these columns, even with few values or the look of an identifier'),
  maxStates: z
    .int()
    .min(2)
    .max(1000)
    .optional()
    .meta({ description: `pool rare values beyond this many (default: ${DEFAULT_MAX_STATES})`, value: 'N' }),
};

type Common = { partitions?: number };
export type ReadOptions = z.output<z.ZodObject<typeof readOptions>> & Common;
export type TableOptions = z.output<z.ZodObject<typeof tableOptions>> & Common;

/** Just the reading options of a job, which may have bulky others. */
export function pickReadOptions(options: ReadOptions): ReadOptions {
  return Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(readOptions, name)));
}
