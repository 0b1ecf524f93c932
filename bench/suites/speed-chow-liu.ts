import assert from 'node:assert/strict';
import { timeChowLiu } from '../support/chow-liu.js';
import { python, runPeer } from '../support/peers.js';
import type { Figure, Race, Results } from '../support/results.js';
import { treeTable } from '../support/tree-table.js';

const SCIENCE = ['numpy==2.4.6', 'polars==2.2.0', 'pyarrow==26.0.1'];

/** Against NumPy behind whichever reader is faster. `countsReading` is false where NumPy may start from an array. */
async function raceNumpy(work: string, file: string, target: number, countsReading: boolean): Promise<Race> {
  const command = (reader: string, runs: number): string[] => [
    python('science', SCIENCE),
    'bench/peers/chow_liu_numpy.py',
    file,
    reader,
    String(runs),
  ];
  const [{ reader }] = ['polars', 'pyarrow']
    .map((name) => ({ reader: name, ...runPeer(command(name, 0)) }))
    .sort((a, b) => a.seconds - b.seconds);
  const { seconds, peakMegabytes } = runPeer(command(reader, 0), 3);
  const { answer } = runPeer<{ seconds: number; learningSeconds: number; total: number }>(command(reader, 3));
  const { timing, total } = await timeChowLiu(file, countsReading ? 3 : 5);
  assert.ok(
    Math.abs(total - answer.total) < 1e-6 * total,
    `The trees hold ${total} and ${answer.total} nats.`,
  );
  const [numpy, readerVersion] = ['numpy', reader].map((name) =>
    SCIENCE.find((pin) => pin.startsWith(name))?.replace('==', ' '),
  );
  return {
    work,
    peer: `${numpy}, ${readerVersion}`,
    target,
    belfry: timing,
    other: {
      warmSeconds: countsReading ? answer.seconds : answer.learningSeconds,
      processSeconds: seconds,
      peakMegabytes,
    },
    agreement: `total information within 1e-6${countsReading ? '' : "; NumPy's warm time starts from an array, Belfry's from the CSV"}`,
  };
}

async function racePgmpy(): Promise<Race> {
  const file = treeTable(10_000, 200);
  const peer = runPeer<{ seconds: number; edges: string[][] }>([
    python('pgm', ['pgmpy==1.1.2']),
    'bench/peers/chow_liu_pgmpy.py',
    file,
  ]);
  const { timing, edges } = await timeChowLiu(file, 7);
  assert.deepEqual(edges.map(String).sort(), peer.answer.edges.map(String).sort());
  return {
    work: 'Chow-Liu, 200 columns × 10,000 rows',
    peer: 'pgmpy 1.1.2',
    target: 200,
    belfry: timing,
    other: {
      warmSeconds: peer.answer.seconds,
      processSeconds: peer.seconds,
      peakMegabytes: peer.peakMegabytes,
    },
    agreement: 'the same directed edges',
  };
}

function memoryFigure({ work, belfry }: Race, limit: number): Figure {
  const value = Math.round(belfry.peakMegabytes ?? NaN);
  return {
    name: `${work}: peak memory`,
    value,
    unit: 'MB',
    target: `under ${limit} MB`,
    isMet: value < limit,
  };
}

export default async function measure(): Promise<Results> {
  const wide = await raceNumpy('Chow-Liu, 10,000 columns × 500 rows', treeTable(500, 10_000), 4, false);
  const tall = await raceNumpy(
    'Chow-Liu, 50 columns × 10 million rows of CSV',
    treeTable(10_000_000, 50),
    2,
    true,
  );
  return {
    races: [wide, tall, await racePgmpy()],
    figures: [memoryFigure(wide, 1024), memoryFigure(tall, 512)],
  };
}
