/**
 * The shuffle: one queue for each reducer. Every mapper sends every reducer at least one envelope, so a
 * reducer knows when it has all. Envelopes may come twice, out of order, or from another superstep.
 */
import pMap, { pMapIterable } from 'p-map';
import { decode, encode } from '../store.js';
import { PARALLEL_REQUESTS } from './clients.js';
import { readScratch, type Cloud } from './cloud.js';
import { BATCH_BYTES } from './queues.js';

/** Base64 adds a third, and the envelope's fields a little. */
const MOST_INLINE_BYTES = Math.floor(BATCH_BYTES * 0.75) - 1024;
/** A reducer holds all inline payloads until its set is complete, so many mappers must each send less inline. */
const INBOX_BYTES = 2 ** 27;
/** A reducer reads a few parcels ahead, so this bounds its memory unless one message is larger. */
const PARCEL_BYTES = 2 ** 24;

interface Envelope {
  superstep: number;
  mapper: number;
  sequence: number;
  /** How many envelopes this mapper sends this reducer. */
  count: number;
  /** The parcel of messages in base64. Without it, the parcel is in the bucket. */
  payload?: string;
}

export interface Shuffle {
  superstep: number;
  mappers: number;
  queueUrl: string;
  /** The prefix of parcels in the bucket. */
  prefix: string;
}

export class MissingMessages extends Error {
  override readonly name = 'MissingMessages';
}

const parcelKey = ({ prefix }: Shuffle, reducer: number, { mapper, sequence }: Envelope): string =>
  `${prefix}${reducer}/${mapper}-${sequence}`;

function packParcels(messages: readonly Uint8Array[]): Uint8Array[] {
  const parcels: Uint8Array[][] = [[]];
  let bytes = 0;
  for (const message of messages) {
    if (bytes > 0 && bytes + message.length > PARCEL_BYTES) {
      parcels.push([]);
      bytes = 0;
    }
    parcels[parcels.length - 1].push(message);
    bytes += message.length;
  }
  return parcels.map(encode);
}

export async function sendOutbox(
  cloud: Cloud,
  shuffle: Shuffle,
  mapper: number,
  outbox: Uint8Array[][],
): Promise<void> {
  const mostInline = Math.min(MOST_INLINE_BYTES, INBOX_BYTES / shuffle.mappers);
  const sendTo = async (messages: Uint8Array[], reducer: number): Promise<void> => {
    const parcels = packParcels(messages);
    const bodies: string[] = [];
    for (const [sequence, parcel] of parcels.entries()) {
      const envelope: Envelope = { superstep: shuffle.superstep, mapper, sequence, count: parcels.length };
      if (parcel.length <= mostInline) envelope.payload = Buffer.from(parcel).toString('base64');
      else await cloud.bucket.put(parcelKey(shuffle, reducer, envelope), parcel);
      bodies.push(JSON.stringify(envelope));
    }
    await cloud.queues.send(shuffle.queueUrl + reducer, bodies);
  };
  await pMap(outbox, sendTo, { concurrency: PARALLEL_REQUESTS });
}

/** One reducer's envelopes. Nothing is deleted from its queue before `acknowledge`. */
export class Inbox {
  private readonly envelopes: Envelope[][];
  private readonly waitingFor: Set<number>;
  /** The latest receipt of each envelope, stale ones included. */
  private readonly receipts = new Map<string, string>();
  private lastNews = performance.now();

  constructor(
    private readonly cloud: Cloud,
    private readonly shuffle: Shuffle,
    private readonly reducer: number,
  ) {
    this.envelopes = Array.from({ length: shuffle.mappers }, () => []);
    this.waitingFor = new Set(this.envelopes.keys());
  }

  /**
   * Polls until the set is complete, or `isMoot` (another attempt has done the work), and says which.
   * It outwaits the visibility time-out twice over, since what a crashed attempt received is hidden so long.
   */
  async collect(isMoot: () => Promise<boolean>): Promise<boolean> {
    const { visibilitySeconds } = this.cloud.settings;
    while (this.waitingFor.size > 0) {
      const polls = Math.min(PARALLEL_REQUESTS, Math.ceil(this.waitingFor.size / 20));
      const poll = (): Promise<{ body: string; receipt: string }[]> =>
        this.cloud.queues.receive(this.shuffle.queueUrl + this.reducer, visibilitySeconds);
      const received = (await Promise.all(Array.from({ length: polls }, poll))).flat();
      const news = received.filter(({ body, receipt }) => this.take(JSON.parse(body) as Envelope, receipt));
      if (news.length > 0) this.lastNews = performance.now();
      else if (await isMoot()) return false;
      else if (performance.now() - this.lastNews > 2500 * visibilitySeconds) throw this.missing();
    }
    return true;
  }

  /** The messages in mapper order, then in the order emitted. */
  async *messages(): AsyncGenerator<Uint8Array> {
    const open = async (envelope: Envelope): Promise<Uint8Array> =>
      envelope.payload === undefined
        ? readScratch(this.cloud.bucket, parcelKey(this.shuffle, this.reducer, envelope))
        : Buffer.from(envelope.payload, 'base64');
    for await (const parcel of pMapIterable(this.envelopes.flat(), open, { concurrency: 8 })) {
      yield* decode<Uint8Array[]>(parcel);
    }
  }

  async acknowledge(): Promise<void> {
    const stored = this.envelopes.flat().filter(({ payload }) => payload === undefined);
    await this.cloud.queues.acknowledge(this.shuffle.queueUrl + this.reducer, [...this.receipts.values()]);
    await this.cloud.bucket.remove(stored.map((envelope) => parcelKey(this.shuffle, this.reducer, envelope)));
  }

  /** Says whether the envelope was new. */
  private take(envelope: Envelope, receipt: string): boolean {
    const { superstep, mapper, sequence, count } = envelope;
    // Only a late attempt can meet a later superstep's envelope, and must leave it for its reducer.
    if (superstep > this.shuffle.superstep) return false;
    const name = `${superstep}/${mapper}/${sequence}`;
    const isNew = !this.receipts.has(name);
    this.receipts.set(name, receipt);
    if (superstep < this.shuffle.superstep || !isNew) return isNew;
    this.envelopes[mapper][sequence] = envelope;
    if (Object.keys(this.envelopes[mapper]).length === count) this.waitingFor.delete(mapper);
    return true;
  }

  private missing(): MissingMessages {
    const mappers = [...this.waitingFor];
    const more = mappers.length > 20 ? ` and ${mappers.length - 20} more` : '';
    return new MissingMessages(
      `Reducer ${this.reducer} of superstep ${this.shuffle.superstep} lacks messages from mappers ` +
        `${mappers.slice(0, 20).join(', ')}${more}.`,
    );
  }
}
