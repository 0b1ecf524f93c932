import type { Encoding } from '../../data/table.js';
import type { Variable } from '../../data/variable.js';
import type { Context, Ref } from '../../engine/contract.js';
import { Answers, type OddCell } from '../../models/queries/answers.js';
import type { Row } from '../../models/queries/distribution.js';
import type { PackedModel } from '../../models/queries/pack.js';
import { Encoder } from '../queries/encoder.js';
import { addImpossible, noneImpossible, type Impossible } from '../queries/impossible.js';
import { rowStage } from '../queries/rows.js';
import type { RowWriter } from '../queries/writer.js';
import { addMoments, keepSharedCells, noMoments, type Moments } from './divergence.js';

/** A cell that the rest of its row speaks against. */
export interface Surprise {
  column: string;
  /** The state that the row's other cells make likeliest. */
  expected: string;
  /** How much higher the row's log-likelihood would be with that state. */
  nats: number;
}

export interface Scorer {
  model: Ref<PackedModel>;
  encoding: Ref<Encoding>;
}

export interface Scoring extends Scorer {
  against?: Scorer;
  explain: number;
  top: number;
}

export interface RankedRow {
  /** From 0. */
  row: number;
  logLikelihood: number;
  surprises: (Surprise & { state: string })[];
}

export interface Scored {
  /** Of the rows that have some probability. */
  sum: number;
  impossible: Impossible;
  oddest: RankedRow[];
  differences: Moments;
  impossibleInTruth: Impossible;
}

export const oddestFirst = (a: Omit<RankedRow, 'surprises'>, b: Omit<RankedRow, 'surprises'>): number =>
  a.logLikelihood === b.logLikelihood ? a.row - b.row : a.logLikelihood - b.logLikelihood;

export function answerNames(explain: number, hasTruth: boolean): string[] {
  const surprises = Array.from({ length: explain }, (_, at) => `surprising_${at + 1}`);
  return [
    'log_likelihood',
    ...(hasTruth ? ['log_likelihood_against'] : []),
    ...surprises.flatMap((name) => [name, `${name}_expected`, `${name}_nats`]),
  ];
}

function addSurprises(
  cells: string[],
  odd: OddCell[],
  count: number,
  variables: Variable[],
  writer: RowWriter,
): void {
  for (const { variable, expected, nats } of odd) {
    const { name, states } = variables[variable];
    cells.push(writer.text(name), writer.text(states[expected]), writer.number(nats));
  }
  for (let blank = 3 * odd.length; blank < 3 * count; blank++) cells.push(writer.empty);
}

async function open(
  { model, encoding }: Scorer,
  context: Context,
): Promise<{ model: PackedModel; encoder: Encoder }> {
  return { model: await context.get(model), encoder: new Encoder(await context.get(encoding)) };
}

export const scoreRows = rowStage<Scoring, Scored>('score-rows', async (shared, writer, context) => {
  const { explain, top } = shared;
  const { model, encoder } = await open(shared, context);
  const truth = shared.against && (await open(shared.against, context));
  const { variables } = encoder.encoding;
  const tally = {
    sum: 0,
    impossible: noneImpossible(),
    differences: noMoments(),
    impossibleInTruth: noneImpossible(),
  };
  const oddest: { row: number; logLikelihood: number; states: Row }[] = [];

  const explainRow = ({ row, logLikelihood, states }: (typeof oddest)[number]): RankedRow => ({
    row,
    logLikelihood,
    surprises: Answers.about(model, states)
      .oddCells(0, explain)
      .map(({ variable, expected, nats }) => {
        const { name, states: names } = variables[variable];
        return { column: name, state: names[states[variable]], expected: names[expected], nats };
      }),
  });

  return {
    unseen: truth ? [encoder.unseen, truth.encoder.unseen] : [encoder.unseen],
    finish: () => ({ ...tally, oddest: oddest.map(explainRow) }),
    read(chunk) {
      const own = { encoding: encoder.encoding, batch: encoder.encode(chunk) };
      const answers = new Answers(model, own.batch);
      let [ours, theirs]: [Answers, Answers?] = [answers];
      if (truth) {
        const other = { encoding: truth.encoder.encoding, batch: truth.encoder.encode(chunk) };
        const batch = keepSharedCells(own, other);
        if (batch !== own.batch) ours = new Answers(model, batch);
        theirs = new Answers(truth.model, keepSharedCells(other, own));
        theirs.normalise();
      }
      answers.normalise();
      const cellsAt = writer.carry(chunk.columns);
      const workSoFar = (): number => answers.work + (theirs?.work ?? 0);

      return (at) => {
        const [row, before] = [chunk.firstRow + at, workSoFar()];
        const logLikelihood = answers.logLikelihood(at);
        if (logLikelihood === -Infinity) addImpossible(tally.impossible, row);
        else tally.sum += logLikelihood;
        if (oddest.length < top || logLikelihood < (oddest.at(-1)?.logLikelihood ?? -Infinity)) {
          oddest.push({ row, logLikelihood, states: answers.row(at) });
          oddest.sort(oddestFirst).splice(top);
        }
        const reference = theirs?.logLikelihood(at);
        if (reference === -Infinity) addImpossible(tally.impossibleInTruth, row);
        else if (reference !== undefined && logLikelihood > -Infinity) {
          addMoments(tally.differences, reference - ours.logLikelihood(at));
        }
        if (writer.isWanted) {
          const cells = cellsAt(at);
          cells.push(writer.number(logLikelihood));
          if (reference !== undefined) cells.push(writer.number(reference));
          addSurprises(cells, answers.oddCells(at, explain), explain, variables, writer);
          writer.add(cells);
        }
        return workSoFar() - before;
      };
    },
  };
});
