import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

const ROOT = resolve(process.env.BELFRY_REFERENCE_DATA ?? '../shared/data');
if (!existsSync(ROOT)) {
  throw new Error(`The reference data is not at ${ROOT}. Put it there, or set BELFRY_REFERENCE_DATA.`);
}

export const referencePath = (...parts) => resolve(ROOT, ...parts);
