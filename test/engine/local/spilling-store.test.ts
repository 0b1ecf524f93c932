import { mkdirSync, readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SpillingStore } from '../../../shared/engine/local/spilling-store.js';
import { scratchFolder } from '../../support/scratch.js';

const scratch = scratchFolder();

function storeIn(name) {
  mkdirSync(scratch.path(name));
  return {
    store: new SpillingStore(() => scratch.path(name), 25),
    files: () => readdirSync(scratch.path(name)).sort(),
  };
}

it('spills the oldest values past its budget, and reads all back', async () => {
  const { store, files } = storeIn('spill');
  for (const key of [0, 1]) await store.write(`a/${key}`, Buffer.alloc(10, key));
  expect(files()).toEqual([]);
  for (const key of [2, 3]) await store.write(`a/${key}`, Buffer.alloc(10, key));
  expect(files()).toEqual(['a.0', 'a.1']);
  for (const key of [0, 1, 2, 3]) expect(await store.read(`a/${key}`)).toEqual(Buffer.alloc(10, key));
  store.remove(['a/0', 'a/3']);
  expect(files()).toEqual(['a.1']);
});

it('keeps what the last checkpoint needs until the next is committed', async () => {
  const { store, files } = storeIn('checkpoint');
  await store.write('old', Buffer.alloc(1));
  store.checkpoint(() => expect(files()).toEqual(['old']));
  await store.write('new', Buffer.alloc(1));
  store.remove(['old']);
  store.checkpoint(() => expect(files()).toEqual(['new', 'old']));
  expect(files()).toEqual(['new']);
});
