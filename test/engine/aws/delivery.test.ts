import * as z from 'zod';
import { expect, it } from 'vitest';
import { deliverSome } from '../../../shared/engine/aws/delivery.js';
import { drive } from '../../../shared/engine/aws/driver.js';
import { memoryCloud } from '../../support/memory-cloud.js';

it('begins an output again whose upload expired while the job was stopped', async () => {
  const { cloud, objects, uploads } = memoryCloud();
  const parts = [1, 2, 3].map((fill) => Buffer.alloc(9e6, fill));
  const turn = (delivery) => deliverSome(cloud().bucket, undefined, 'out/', delivery, 1);
  let delivery = await turn({ outputs: [{ name: 'rows.csv', parts }] });
  expect(delivery.upload.pieces).toBe(1);
  uploads.clear();
  while (delivery.outputs.length > 0) delivery = await turn(delivery);
  expect(objects.get('out/rows.csv').bytes.equals(Buffer.concat(parts))).toBe(true);
});

it('keeps a result whose report cannot be made, and says so', async () => {
  const { cloud, objects } = memoryCloud();
  const outputs = [{ name: 'model.json', parts: [Buffer.from('the model')] }];
  const program = { stages: [], options: z.strictObject({}), plan: async () => ({ summary: {}, outputs }) };
  const programs = {
    load: async () => program,
    companions: () => Promise.reject(new RangeError('Invalid string length')),
  };
  const event = { execution: 'big', input: { algorithm: 'test' } };
  expect(await drive(cloud(), undefined, programs, event)).toMatchObject({ action: 'succeed' });
  expect(String(objects.get('models/big/model.json').bytes)).toBe('the model');
  expect(JSON.parse(objects.get('jobs/big/status.json').bytes).warnings).toEqual([
    expect.stringContaining('Invalid string length'),
  ]);
});
