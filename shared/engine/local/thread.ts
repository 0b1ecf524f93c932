import type { MessagePort } from 'node:worker_threads';
import { isInputError, messageOf } from '../../errors.js';
import type { Program } from '../contract.js';
import { Values, type Store } from '../store.js';
import { localFiles } from './files.js';
import { runOrder, type Order } from './order.js';
import { fetchLocated } from './spilling-store.js';
import type { FromThread, ToThread } from './thread-protocol.js';

/** Above this size a writer waits for the main thread, so that it cannot run ahead of a slow disk. */
const AWAITED_WRITE_BYTES = 2 ** 18;

/** The body of a worker thread: runs orders against the main thread's store. */
export function serveOrders(port: MessagePort, loadProgram: (name: string) => Promise<Program>): void {
  const waiting = new Map<number, (located: Uint8Array | string) => void>();
  let lastId = 0;
  let job: { algorithm: string; values: Values } | undefined;

  const post = (message: FromThread): void => port.postMessage(message);
  const reply = (id: number): Promise<Uint8Array | string> =>
    new Promise((resolve) => waiting.set(id, resolve));
  const store: Store = {
    async read(key) {
      post({ type: 'read', id: ++lastId, key });
      return fetchLocated(await reply(lastId));
    },
    async write(key, bytes) {
      const id = bytes.length > AWAITED_WRITE_BYTES ? ++lastId : 0;
      post({ type: 'write', id, key, bytes });
      if (id > 0) await reply(id);
    },
  };

  async function obey(order: Order): Promise<void> {
    try {
      if (!job) throw new Error('An order came before its job.');
      post({ type: 'done', receipt: await runOrder(order, await loadProgram(job.algorithm), job.values) });
    } catch (error) {
      const { stack } = error as Error;
      post({ type: 'failed', isInput: isInputError(error), message: messageOf(error), stack });
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.type === 'order') void obey(message.order);
    else if (message.type === 'reply') {
      waiting.get(message.id)?.(message.located ?? '');
      waiting.delete(message.id);
    } else {
      const { assignment } = message;
      job = assignment && {
        algorithm: assignment.algorithm,
        values: new Values(store, localFiles({ ...assignment, store })),
      };
    }
  });
}
