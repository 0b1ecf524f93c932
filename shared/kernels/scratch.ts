/** Each new array of megabytes costs page faults and brings a full garbage collection nearer. */
const [LEAST_BYTES, MOST_BYTES, MOST_SPARES] = [2 ** 20, 2 ** 24, 2];

const spares: ArrayBufferLike[] = [];

/** An array with arbitrary content. Giving it back is optional. */
export function borrow(length: number): Float64Array {
  const buffer = 8 * length >= LEAST_BYTES ? spares.pop() : undefined;
  return buffer && buffer.byteLength >= 8 * length
    ? new Float64Array(buffer, 0, length)
    : new Float64Array(length);
}

/** Takes back borrowed arrays, which nothing may use afterwards. */
export function giveBack(...arrays: Float64Array[]): void {
  for (const { buffer } of arrays) {
    if (buffer.byteLength >= LEAST_BYTES && buffer.byteLength <= MOST_BYTES && spares.length < MOST_SPARES)
      spares.push(buffer);
  }
}
