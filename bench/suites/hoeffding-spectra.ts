// Hold-out accuracy on spectra, by rows and by bands, beside a batch tree. The first run takes some minutes.
import { learnAndTest, percent } from '../support/hoeffding.js';
import type { Figure, Results } from '../support/results.js';
import { batchTreeAccuracy, SCIKIT_LEARN, spectraCsv } from '../support/stream-peers.js';

const BY_ROWS = [125_000, 250_000, 1_250_000].map((rows) => ({ rows, bands: 60 }));
const BY_BANDS = [15, 9, 7].map((bands) => ({ rows: 125_000, bands }));

export default async function run(): Promise<Results> {
  const figures: Figure[] = [];
  for (const { rows, bands } of [...BY_ROWS, ...BY_BANDS]) {
    const [train, test] = [
      await spectraCsv({ rows, bands }),
      await spectraCsv({ rows: 50_000, bands, seed: 1 }),
    ];
    const [batch, own] = [await batchTreeAccuracy(train, test), await learnAndTest(train, test)];
    const figure = (of: string, share: number): Figure => ({
      name: `Hold-out accuracy on spectra, ${rows.toLocaleString('en')} × ${bands}: ${of}`,
      value: percent(share),
      unit: '%',
    });
    figures.push(
      {
        ...figure('Belfry', own),
        target: 'at most two points below the batch tree',
        isMet: own >= batch - 0.02,
      },
      figure('Belfry with majority leaves', await learnAndTest(train, test, { leaves: 'majority' })),
      figure(`${SCIKIT_LEARN}, depth 15`, batch),
    );
  }
  return { figures };
}
