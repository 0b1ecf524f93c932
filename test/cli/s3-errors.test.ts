import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, describe, expect, it } from 'vitest';
import { belfry } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const ragged = scratch.write('ragged.csv', 'a,b\nx,y\nx,y\nx,y\nx,y,z\nx,y\n');
const good = scratch.write('good.csv', 'a,b\nx,y\nu,v\n');

/** Each bucket refuses in its own way, as S3 does: the answer to a HEAD has a status and no reason. */
const REFUSALS = {
  expired: [400, 'ExpiredToken'],
  absent: [404, 'NoSuchBucket'],
  dropbox: [403, 'AccessDenied'],
};
const server = createServer((request, response) => {
  const [status, code] = REFUSALS[request.url.split(/[/?]/)[1]];
  request.resume();
  if (request.method === 'PUT' && code === 'AccessDenied') return response.end();
  response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${code}</Message></Error>`);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
afterAll(() => server.close());

const learn = (data, output, endpoint = `http://127.0.0.1:${server.address().port}`) =>
  belfry(['learn', 'chow-liu', data, '-o', output], {
    env: { AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_S3: endpoint },
  });

describe.concurrent('an address in S3', () => {
  it('names an expired token', async () => {
    const { code, stderr } = await learn('s3://expired/table.csv', scratch.path('model.json'));
    expect([code, stderr]).toEqual([
      2,
      expect.stringContaining('AWS refused the credentials (ExpiredToken)'),
    ]);
  });

  it.each([
    ['s3://absent/model.json', 'there is no such bucket'],
    ['s3://expired/model.json', 'AWS refused the credentials'],
    ['s3://dropbox/models/', 'is a folder'],
  ])('refuses the output %s before it reads the data', async (output, message) => {
    const { code, stderr } = await learn(ragged, output);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('writes where it may not list', async () => {
    expect((await learn(good, 's3://dropbox/model.json')).code).toBe(0);
  });

  it('names an endpoint that is no URL', async () => {
    const { code, stderr } = await learn(good, 's3://dropbox/model.json', '127.0.0.1');
    expect([code, stderr]).toEqual([2, expect.stringContaining('The AWS endpoint is not a URL')]);
  });
});
