import {
  CreateQueueCommand,
  DeleteMessageBatchCommand,
  DeleteQueueCommand,
  ListQueuesCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { backOff } from './bucket.js';
import { clientSettings, isNamed, PARALLEL_REQUESTS } from './clients.js';
import { Meter } from './usage.js';

const BATCH_ENTRIES = 10;
/** SQS takes 1 MiB, but emulators may stop at 256 KiB, and past about 400 KB S3 is the cheaper way. */
export const BATCH_BYTES = 250 * 1024;
const ATTEMPTS = 8;
/** The most that SQS allows. A message waits for all the mappers of its superstep, which may take days. */
const RETENTION_SECONDS = 14 * 24 * 3600;

let sqs: SQSClient | undefined;

export function sqsClient(): SQSClient {
  return (sqs ??= new SQSClient({ ...clientSettings(), useQueueUrlAsEndpoint: false }));
}

export interface Received {
  body: string;
  receipt: string;
}

/** Groups ASCII texts into batches within SQS's limits. */
export function batchBodies(bodies: readonly string[]): string[][] {
  const batches: string[][] = [];
  let bytes = Infinity;
  for (const body of bodies) {
    if (bytes + body.length > BATCH_BYTES || batches[batches.length - 1].length === BATCH_ENTRIES) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(body);
    bytes += body.length;
  }
  return batches;
}

/** Standard SQS queues, with SQS's corner cases handled here and nowhere else. */
export class Queues {
  constructor(private readonly meter = new Meter()) {}

  /** Returns the queue's URL. Creating one that exists is harmless. */
  async create(name: string): Promise<string> {
    this.bill([]);
    const Attributes = { SqsManagedSseEnabled: 'true', MessageRetentionPeriod: String(RETENTION_SECONDS) };
    return (await sqsClient().send(new CreateQueueCommand({ QueueName: name, Attributes }))).QueueUrl ?? '';
  }

  /** A listing can lag a minute behind, so it only adds to the queues that a job knows it has. */
  async list(prefix: string): Promise<string[]> {
    const urls: string[] = [];
    let NextToken: string | undefined;
    do {
      this.bill([]);
      const page = await sqsClient().send(
        new ListQueuesCommand({ QueueNamePrefix: prefix, MaxResults: 1000, NextToken }),
      );
      urls.push(...(page.QueueUrls ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    return urls;
  }

  async destroy(urls: Iterable<string>): Promise<void> {
    const destroyOne = async (QueueUrl: string): Promise<void> => {
      this.bill([]);
      await sqsClient()
        .send(new DeleteQueueCommand({ QueueUrl }))
        .catch((error: unknown) => isNamed(error, 'QueueDoesNotExist') || Promise.reject(error));
    };
    await pMap(urls, destroyOne, { concurrency: PARALLEL_REQUESTS });
  }

  async send(QueueUrl: string, bodies: readonly string[]): Promise<void> {
    for (let batch of batchBodies(bodies)) {
      // A batch succeeds as a call and fails entry by entry.
      for (let attempt = 1; ; attempt++) {
        this.bill(batch);
        const Entries = batch.map((MessageBody, at) => ({ Id: String(at), MessageBody }));
        const { Failed = [] } = await sqsClient().send(new SendMessageBatchCommand({ QueueUrl, Entries }));
        if (Failed.length === 0) break;
        if (attempt === ATTEMPTS) throw new Error(`SQS would not take a message: ${Failed[0].Code}.`);
        batch = Failed.map(({ Id }) => Entries[Number(Id)].MessageBody);
        await backOff(attempt);
      }
    }
  }

  /** May return nothing although messages remain. */
  async receive(QueueUrl: string, visibilitySeconds: number): Promise<Received[]> {
    const { Messages = [] } = await sqsClient().send(
      new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: BATCH_ENTRIES,
        VisibilityTimeout: visibilitySeconds,
        WaitTimeSeconds: 1,
      }),
    );
    const received = Messages.map(({ Body = '', ReceiptHandle = '' }) => ({
      body: Body,
      receipt: ReceiptHandle,
    }));
    this.bill(received.map(({ body }) => body));
    return received;
  }

  /** Failed entries are not retried: such a message comes back as a stale one, and is dropped then. */
  async acknowledge(QueueUrl: string, receipts: readonly string[]): Promise<void> {
    const acknowledgeBatch = async (batch: string[]): Promise<void> => {
      this.bill([]);
      const Entries = batch.map((ReceiptHandle, at) => ({ Id: String(at), ReceiptHandle }));
      await sqsClient().send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
    };
    await pMap(batchBodies(receipts), acknowledgeBatch, { concurrency: PARALLEL_REQUESTS });
  }

  private bill(bodies: readonly string[]): void {
    const bytes = bodies.reduce((sum, body) => sum + body.length, 0);
    this.meter.counts.sqsRequests += Math.max(1, Math.ceil(bytes / 2 ** 16));
  }
}
