import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { LineBuffer } from '../../shared/client/pieces.js';
import { learnAsRowsArrive } from '../../shared/client/pipe.js';
import { CLI } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { learnTree, makeRows, mixedRow } from '../support/streams.js';

const scratch = scratchFolder();
const rows = makeRows(10_000, mixedRow);
const lines = rows.map(({ x, colour, z, y }) => `${x ?? ''},"${colour ?? 'no\n""colour""'}",${z},${y}\n`);
const csv = `x,colour,z,y\n${lines.join('')}`;

async function* inChunks(content, size = 10_007) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

it('never cuts inside quotes, wherever a chunk ends', () => {
  const records = ['a,"b\n""c""\n",d\r\n', '5" nail,e\n', '"",f\n', '"\n"\n'];
  const text = Buffer.from(records.join(''));
  const ends = records.map((_, at) => records.slice(0, at + 1).join('').length);
  for (let cut = 0; cut <= text.length; cut++) {
    const buffer = new LineBuffer(0x22);
    buffer.add(text.subarray(0, cut));
    expect(buffer.whole).toBe(ends.findLast((end) => end <= cut) ?? 0);
    buffer.add(text.subarray(cut));
    expect(buffer.whole).toBe(text.length);
  }
});

it.each([
  ['CSV', csv, 'y', true],
  ['gzipped CSV', gzipSync(csv), 'y', true],
  ['CSV without a header', lines.join(''), 'X3', true],
  ['JSON Lines', rows.map((row) => `${JSON.stringify(row)}\n`).join(''), 'y', true],
  ['a JSON array', JSON.stringify(rows), 'y', false],
])('learns from %s the tree of the same file', async (name, content, target, isCut) => {
  const options = { target, drift: true, workers: 1, ...(target === 'X3' && { header: false }) };
  const onModel = vi.fn();
  const { output, summary } = await learnAsRowsArrive(inChunks(content), options, { onModel });
  expect([summary.rows, summary.newRows, onModel.mock.calls.length > 1]).toEqual([10_000, 10_000, isCut]);
  expect(output.bytes.toString()).toBe((await learnTree(scratch.write(name, content), options)).text);
});

it('places a late fault in the whole pipe, and keeps the model from before it', async () => {
  const output = scratch.path('kept.json');
  const broken = `${csv}1,2,3,4,5,6\n`;
  const line = broken.split('\n').length - 1;
  await expect(learnAsRowsArrive(inChunks(broken), { target: 'y', workers: 1 }, { output })).rejects.toThrow(
    new RegExp(`line ${line}\\b.*holds the first \\d+ rows`),
  );
  expect(JSON.parse(readFileSync(output, 'utf8')).training.rows).toBeGreaterThan(1000);
});

it('saves the model while the pipe is open, and ends in good order on a signal', async () => {
  const output = scratch.path('live.json');
  const child = spawn(process.execPath, [
    CLI,
    'learn',
    'hoeffding-tree',
    '-',
    '--target',
    'y',
    '-o',
    output,
    '--json',
  ]);
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  const closed = new Promise((resolve) => child.on('close', resolve));
  const savedRows = () => existsSync(output) && JSON.parse(readFileSync(output, 'utf8')).training.rows;
  try {
    child.stdin.write(`x,colour,z,y\n${lines.slice(0, 300).join('')}`);
    await expect.poll(savedRows, { timeout: 60_000 }).toBe(300);
    child.stdin.write(`${lines.slice(300, 500).join('')}12,"re`);
    await expect.poll(savedRows, { timeout: 60_000 }).toBe(500);
  } finally {
    child.kill('SIGINT');
  }
  expect(await closed).toBe(0);
  expect(JSON.parse(printed).rows).toBe(500);
});
