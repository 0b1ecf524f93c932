/** The input and the peers of the Hoeffding tree's benchmarks. */
import { execFileSync } from 'node:child_process';
import { createWriteStream, existsSync, readFileSync, renameSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { generateSpectra, type SpectraOptions } from '../../shared/data/spectra.js';
import { cachePath, referencePath, type ProcessTiming } from './measure.js';
import { python, runPeer } from './peers.js';

export const [MOA, RIVER, SCIKIT_LEARN] = ['MOA 2024.07.0', 'river 0.26.1', 'scikit-learn 1.9.1'];
const JARS = ['nz.ac.waikato.cms.moa:moa:2024.07.0', 'com.github.fracpete:sizeofag:1.1.0'];

export interface PeerAnswer {
  rows: number;
  seconds: number;
  prequential: number;
  holdOut: number;
  testSeconds: number;
}

async function cached(name: string, chunks: () => Iterable<Uint8Array | string>): Promise<string> {
  const path = cachePath(name);
  if (existsSync(path)) return path;
  await pipeline(chunks(), createWriteStream(`${path}.part`));
  renameSync(`${path}.part`, path);
  return path;
}

const nameOf = ({ rows, bands = 60, seed = 0 }: SpectraOptions): string => `spectra-${rows}x${bands}-${seed}`;

export function spectraCsv(options: SpectraOptions): Promise<string> {
  return cached(`${nameOf(options)}.csv`, () => generateSpectra(options));
}

const arffHeader = (types: readonly string[]): string =>
  `@relation rows\n${types.map((type, at) => `@attribute a${at} ${type}\n`).join('')}@data\n`;

export function spectraArff(options: SpectraOptions): Promise<string> {
  return cached(`${nameOf(options)}.arff`, function* () {
    const chunks = generateSpectra(options);
    chunks.next();
    const classes = Array.from({ length: 96 }, (_, colour) => `c${colour}`);
    yield arffHeader([...new Array<string>(options.bands ?? 60).fill('numeric'), `{${classes.join(',')}}`]);
    yield* chunks;
  });
}

/** The rows of a reference table, in order, in the one plain form that both peers read. */
export function referenceArff(file: string): Promise<string> {
  return cached(`${basename(file).split('.')[0]}.arff`, () => {
    const lines = gunzipSync(readFileSync(referencePath(file)))
      .toString()
      .split(/\r?\n/);
    const body = lines.slice(file.includes('.arff') ? 0 : 1).filter((line) => /^[^%@\s]/.test(line));
    const rows = body.map((line) => line.replaceAll("'", '').split(','));
    const types = rows[0].map((_, column) => {
      const values = [...new Set(rows.map((cells) => cells[column]))].filter((value) => value !== '?');
      const isNumeric =
        column < rows[0].length - 1 && values.every((value) => Number.isFinite(Number(value)));
      return isNumeric ? 'numeric' : `{${values.join(',')}}`;
    });
    return [arffHeader(types), `${rows.join('\n')}\n`];
  });
}

/** `options` are those of MOA's HoeffdingTree, as on its command line. */
export function runMoa(
  mode: 'prequential' | 'train',
  options: string,
  ...files: string[]
): ProcessTiming & { answer: PeerAnswer } {
  const folder = cachePath('moa');
  const jars = JARS.map((artifact) => {
    const jar = join(folder, `${artifact.split(':').slice(1).join('-')}.jar`);
    if (!existsSync(jar))
      execFileSync('mvn', ['-q', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${folder}`]);
    return jar;
  });
  const classPath = [...jars, folder].join(delimiter);
  execFileSync('javac', ['-cp', classPath, '-d', folder, 'bench/peers/MoaTree.java']);
  return runPeer(['java', '-XX:+UseParallelGC', '-cp', classPath, 'MoaTree', mode, options, ...files]);
}

const riverPython = (): string =>
  python(
    'river',
    [RIVER, SCIKIT_LEARN].map((name) => name.replace(' ', '==')),
  );

export function runRiver(file: string): ProcessTiming & { answer: PeerAnswer } {
  return runPeer([riverPython(), 'bench/peers/hoeffding_river.py', file]);
}

/** The largest table takes scikit-learn minutes, and its answer never changes, so that is cached too. */
export async function batchTreeAccuracy(train: string, test: string): Promise<number> {
  const answer = await cached(`${basename(train)}.batch-tree.json`, () => [
    JSON.stringify(runPeer([riverPython(), 'bench/peers/batch_tree.py', train, test]).answer),
  ]);
  return (JSON.parse(readFileSync(answer, 'utf8')) as PeerAnswer).holdOut;
}
