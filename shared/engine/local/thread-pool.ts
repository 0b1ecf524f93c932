import { Worker } from 'node:worker_threads';
import { InputError } from '../../errors.js';
import { packagePath } from '../package-root.js';
import type { Order, Receipt } from './order.js';
import type { SpillingStore } from './spilling-store.js';
import type { Assignment, FromThread, ToThread } from './thread-protocol.js';

/** Threads linger this long after a job, so that the next call of the library finds them warm. */
const IDLE_MILLISECONDS = 10_000;

const idle = new Map<Worker, NodeJS.Timeout>();

function takeWorker(): Worker {
  for (const [worker, timer] of idle) {
    clearTimeout(timer);
    idle.delete(worker);
    worker.ref();
    return worker;
  }
  // The host's own flags, such as a loader or --eval, mean nothing to this script.
  return new Worker(packagePath('dist', 'worker.js'), { execArgv: [] });
}

function restWorker(worker: Worker): void {
  const retire = (): void => {
    idle.delete(worker);
    void worker.terminate();
  };
  worker.unref();
  idle.set(worker, setTimeout(retire, IDLE_MILLISECONDS).unref());
}

/** A worker thread on loan to one job. It runs one order at a time. */
export class Thread {
  private readonly worker = takeWorker();
  private current?: { resolve(receipt: Receipt): void; reject(error: unknown): void };
  private failure?: unknown;

  constructor(
    assignment: Assignment,
    private readonly store: SpillingStore,
  ) {
    this.worker.on('message', this.onMessage).on('error', this.fail).on('exit', this.onExit);
    this.post({ type: 'assign', assignment });
  }

  run(order: Order): Promise<Receipt> {
    return new Promise<Receipt>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.current = { resolve, reject };
      this.post({ type: 'order', order });
    }).finally(() => (this.current = undefined));
  }

  /** Ends the loan. A thread that is still at work is stopped. */
  close(): void {
    this.worker.off('message', this.onMessage).off('exit', this.onExit);
    if (this.current || this.failure) return void this.worker.terminate();
    this.worker.off('error', this.fail);
    this.post({ type: 'assign', assignment: undefined });
    restWorker(this.worker);
  }

  private post(message: ToThread): void {
    this.worker.postMessage(message);
  }

  private readonly fail = (error: unknown): void => {
    this.failure ??= error;
    this.current?.reject(error);
  };

  private readonly onExit = (code: number): void =>
    this.fail(new Error(`A worker thread exited with ${code}.`));

  private readonly onMessage = (message: FromThread): void => {
    this.answer(message).catch(this.fail);
  };

  private async answer(message: FromThread): Promise<void> {
    switch (message.type) {
      case 'read':
        return this.post({ type: 'reply', id: message.id, located: this.store.locate(message.key) });
      case 'write':
        await this.store.write(message.key, message.bytes);
        if (message.id > 0) this.post({ type: 'reply', id: message.id });
        return;
      case 'done':
        return this.current?.resolve(message.receipt);
      case 'failed': {
        const error = message.isInput ? new InputError(message.message) : new Error(message.message);
        return this.current?.reject(Object.assign(error, { stack: message.stack }));
      }
    }
  }
}
