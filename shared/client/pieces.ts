/** Cutting text that is still arriving into pieces of whole records. */
const [LINE_FEED, QUOTE, BRACE] = [0x0a, 0x22, 0x7b];
/** After one of these a quote begins a cell. Elsewhere, as in `5" nail`, it is an ordinary character. */
const BEFORE_A_CELL = new Set(Buffer.from(',;|\t \r\n'));

/** Holds text as it arrives, and hands out whole records: it never cuts at a line break inside quotes. */
export class LineBuffer {
  /** The bytes held, and how many of them are whole records. */
  size = 0;
  whole = 0;
  private chunks: Buffer[] = [];
  private isQuoted = false;
  /** The byte before the next, or a line feed where a quote would open or reopen a cell. */
  private previous?: number;

  /** `quote` is undefined for text without quoting. */
  constructor(private quote: number | undefined) {}

  add(bytes: Uint8Array): void {
    const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (chunk.length === 0) return;
    // JSON Lines has no line break within a record, and escapes its quotes in another way.
    if (this.previous === undefined && chunk[0] === BRACE) this.quote = undefined;
    for (let from = 0; from < chunk.length;) {
      const found = this.quote === undefined ? -1 : chunk.indexOf(this.quote, from);
      const to = found < 0 ? chunk.length : found;
      const lineEnd = this.isQuoted ? -1 : chunk.subarray(from, to).lastIndexOf(LINE_FEED);
      if (lineEnd >= 0) this.whole = this.size + from + lineEnd + 1;
      if (to > from) this.previous = chunk[to - 1];
      if (found >= 0) this.passQuote();
      from = to + 1;
    }
    this.chunks.push(chunk);
    this.size += chunk.length;
  }

  /** Removes the first bytes, which are `whole` or `size` many. */
  take(length: number): Buffer {
    const all = Buffer.concat(this.chunks);
    this.chunks = [Buffer.from(all.subarray(length))];
    this.size -= length;
    this.whole = 0;
    return all.subarray(0, length);
  }

  private passQuote(): void {
    const wasQuoted = this.isQuoted;
    this.isQuoted = !wasQuoted && BEFORE_A_CELL.has(this.previous ?? LINE_FEED);
    this.previous = wasQuoted ? LINE_FEED : QUOTE;
  }
}

/** Whole lines: once there are `limits.bytes` of them, or any once `limits.milliseconds` have passed. */
export async function* cutPieces(
  chunks: AsyncIterable<Uint8Array>,
  quote: number | undefined,
  limits: { bytes: number; milliseconds: number },
  stop: AbortSignal,
): AsyncGenerator<{ bytes: Buffer; isLast: boolean }> {
  const buffer = new LineBuffer(quote);
  const iterator = chunks[Symbol.asyncIterator]();
  let reading: Promise<IteratorResult<Uint8Array>> | undefined;
  let since = performance.now();
  while (!stop.aborted) {
    const left = since + limits.milliseconds - performance.now();
    if (buffer.whole >= limits.bytes || (buffer.whole > 0 && left <= 0)) {
      yield { bytes: buffer.take(buffer.whole), isLast: false };
      since = performance.now();
      continue;
    }
    const next = await waitFor((reading ??= iterator.next()), buffer.whole > 0 ? left : undefined, stop);
    if (!next) continue;
    if (next.done) return yield { bytes: buffer.take(buffer.size), isLast: true };
    reading = undefined;
    buffer.add(next.value);
  }
  yield { bytes: buffer.take(buffer.whole), isLast: true };
}

/** A promise's value, or undefined if the time passes or the signal comes first. */
export function waitFor<T>(
  promise: Promise<T>,
  milliseconds: number | undefined,
  signal: AbortSignal,
): Promise<T | undefined> {
  let giveUp: () => void;
  let timer: NodeJS.Timeout | undefined;
  return new Promise<T | undefined>((resolve, reject) => {
    giveUp = () => resolve(undefined);
    if (milliseconds !== undefined) timer = setTimeout(giveUp, milliseconds);
    signal.addEventListener('abort', giveUp);
    promise.then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
  });
}
