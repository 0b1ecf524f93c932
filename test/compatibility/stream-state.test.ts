// The fixture is a stream's state between its commit and the publishing of its model.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { StreamKeys } from '../../shared/client/streams/layout.js';
import { completeCommit } from '../../shared/client/streams/rounds.js';
import { Stream } from '../../shared/client/streams/state.js';

const text = readFileSync('test/compatibility/fixtures/stream-state.json', 'utf8');

function bucketOf(objects) {
  const get = async (key) =>
    objects.has(key) ? { bytes: Buffer.from(objects.get(key)), etag: `"${key}"` } : undefined;
  const put = async (key, body) => !!objects.set(key, String(body));
  const remove = async (keys) => keys.forEach((key) => objects.delete(key));
  const removeBelow = (prefix) => remove([...objects.keys()].filter((key) => key.startsWith(prefix)));
  return { get, head: get, put, putIf: put, remove, removeBelow };
}

it('opens a version-1 stream and completes its commit, under the same receipt name as ever', async () => {
  const { jobId, learned } = JSON.parse(text).commit;
  const keys = new StreamKeys(learned[0].key.split('/')[1]);
  const objects = new Map([
    [keys.state, text],
    [`models/${jobId}/model.json`, 'the model'],
  ]);
  const stream = await Stream.open(bucketOf(objects), keys);
  await completeCommit(stream, stream.state.commit);

  // Were a receipt's name to change, every stream would learn its objects again.
  expect([...objects.keys()]).toEqual([
    keys.state,
    keys.model,
    `${keys.learned}a.csv.f7a9c61f988807560ad0ee26.json`,
  ]);
  expect(objects.get(keys.model)).toBe('the model');
  const { commit, ...state } = JSON.parse(objects.get(keys.state));
  expect([commit, state.learned, state.options.target]).toEqual([undefined, 1, 'y']);
});
