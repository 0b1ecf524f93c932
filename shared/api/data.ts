export type { InspectedColumn, Inspection } from '../algorithms/inspect/program.js';
export { inspect } from '../client/inspect.js';
export type { DataColumns } from '../data/records.js';
