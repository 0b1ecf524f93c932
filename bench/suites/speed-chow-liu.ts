import assert from 'node:assert/strict';
import { timeChowLiu } from '../support/chow-liu.js';
import { loadBelfry, timeWarm } from '../support/measure.js';
import { python, runPeer } from '../support/peers.js';
import type { Figure, Race, Results } from '../support/results.js';
import { readDigits, treeTable } from '../support/tree-table.js';

const SCIENCE = ['numpy==2.4.6', 'polars==2.2.0', 'pyarrow==26.0.1'];

/**
 * Against NumPy behind whichever reader is faster. Where `fromArrays`, a second race starts both sides from the
 * table in memory.
 */
async function raceNumpy(size: string, file: string, target: number, fromArrays: boolean): Promise<Race[]> {
  const runs = fromArrays ? 9 : 3;
  const command = (reader: string, warmRuns: number): string[] => [
    python('science', SCIENCE),
    'bench/peers/chow_liu_numpy.py',
    file,
    reader,
    String(warmRuns),
  ];
  const [{ reader }] = ['polars', 'pyarrow']
    .map((name) => ({ reader: name, ...runPeer(command(name, 0)) }))
    .sort((a, b) => a.seconds - b.seconds);
  const { seconds, peakMegabytes } = runPeer(command(reader, 0), 3);
  const { answer } = runPeer<{ seconds: number; learningSeconds: number; total: number }>(
    command(reader, runs),
  );
  const agreementOf = (total: number): string => {
    assert.ok(
      Math.abs(total - answer.total) < 1e-6 * total,
      `The trees hold ${total} and ${answer.total} nats.`,
    );
    return 'total information within 1e-6';
  };
  const { timing, total } = await timeChowLiu(file, runs);
  const [numpy, readerVersion] = ['numpy', reader].map((name) =>
    SCIENCE.find((pin) => pin.startsWith(name))?.replace('==', ' '),
  );
  const fromFile = {
    work: `Chow-Liu, ${size}, from CSV`,
    peer: `${numpy}, ${readerVersion}`,
    target,
    belfry: timing,
    other: { warmSeconds: answer.seconds, processSeconds: seconds, peakMegabytes },
    agreement: agreementOf(total),
  };
  if (!fromArrays) return [fromFile];
  const [{ learn }, columns] = [await loadBelfry(), readDigits(file)];
  const warm = await timeWarm(() => learn('chow-liu', columns), runs, 3);
  const fromMemory = {
    work: `Chow-Liu, ${size}, from arrays`,
    peer: String(numpy),
    target,
    belfry: { warmSeconds: warm.seconds },
    other: { warmSeconds: answer.learningSeconds },
    agreement: `${agreementOf(warm.value.totalInformation)}; only Belfry fits the tables and writes a model`,
  };
  return [fromFile, fromMemory];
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
  const wide = await raceNumpy('10,000 columns × 500 rows', treeTable(500, 10_000), 4, true);
  const [tall] = await raceNumpy('50 columns × 10 million rows', treeTable(10_000_000, 50), 2, false);
  return {
    races: [...wide, tall, await racePgmpy()],
    figures: [memoryFigure(wide[0], 1024), memoryFigure(tall, 512)],
  };
}
