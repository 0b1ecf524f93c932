import type { Output } from '../engine/contract.js';

/** The files that a cloud job leaves beside its outputs. */
export async function companionsOf(outputs: readonly Output[]): Promise<Output[]> {
  return outputs.slice(0, 0);
}
