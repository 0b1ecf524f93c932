import * as z from 'zod';

const names = (description: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string()).optional().meta({ description, value: 'COLS', commas: true });

/** How files become cells. Every job that reads a table takes these. */
export const readOptions = {
  columns: names('use only these columns'),
  exclude: names('leave these columns out'),
  missing: z.array(z.string()).optional().meta({ description: 'also read this as missing', value: 'TOKEN' }),
  header: z.boolean().optional().meta({ description: 'the first line holds names (default: detected)' }),
  delimiter: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'what separates cells (default: detected)', value: 'CHAR' }),
};

/** How cells become states. Learners take these as well. */
export const tableOptions = {
  ...readOptions,
  bins: z.int().min(2).max(255).default(5).meta({ description: 'bins for a numeric column', value: 'N' }),
  categorical: names('give each value of these columns its own state'),
};

type Common = { partitions?: number };
export type ReadOptions = z.output<z.ZodObject<typeof readOptions>> & Common;
export type TableOptions = z.output<z.ZodObject<typeof tableOptions>> & Common;
