import type { Order, Receipt } from './order.js';

/** What a thread must know of a job before it takes that job's orders. */
export interface Assignment {
  algorithm: string;
  attached: string[];
  directory: string;
}

export type ToThread =
  | { type: 'assign'; assignment: Assignment | undefined }
  | { type: 'order'; order: Order }
  | { type: 'reply'; id: number; located?: Uint8Array | string };

export type FromThread =
  | { type: 'read'; id: number; key: string }
  | { type: 'write'; id: number; key: string; bytes: Uint8Array }
  | { type: 'done'; receipt: Receipt }
  | { type: 'failed'; isInput: boolean; message: string; stack?: string };
