import type { RawColumn } from '../../data/cells.js';
import type { Chunk } from '../../data/partition.js';
import type { Encoding } from '../../data/table.js';
import type { Ref } from '../../engine/contract.js';
import type { HoeffdingTree } from '../../models/hoeffding-tree.js';
import { Answers } from '../../models/queries/answers.js';
import { argMax } from '../../models/queries/distribution.js';
import type { PackedModel } from '../../models/queries/pack.js';
import { hoeffdingPredictor } from '../../models/hoeffding/predictor.js';
import { addUnseen, Encoder, unknownColumn } from '../queries/encoder.js';
import { addImpossible, noneImpossible, type Impossible } from '../queries/impossible.js';
import { rowStage } from '../queries/rows.js';

export interface Predicting {
  model: Ref<PackedModel | HoeffdingTree>;
  encoding: Ref<Encoding>;
  target: number;
}

/** How many of a table's first predictions its summary shows. */
const PREVIEW_ROWS = 10;

export interface Predicted {
  preview: { row: number; state: string; probability: number }[];
  /** Counts of rows, for each of the target's states. */
  predicted: number[];
  actual: number[];
  correct: number[];
  /** The sum of ln P(the true state), over the rows that have one. */
  logProbability: number;
  impossible: Impossible;
}

/** The target's distribution in each row of a chunk. */
interface Beliefs {
  of(at: number): Float64Array;
  isImpossible(at: number): boolean;
  work(): number;
}

type Believer = (chunk: Chunk<RawColumn>) => Beliefs;

function generativeBeliever(model: PackedModel, encoder: Encoder, target: number): Believer {
  return (chunk) => {
    const columns = encoder.encoding.variables.map((variable, at) =>
      at === target ? unknownColumn(variable, chunk.rows) : encoder.encodeColumn(chunk, at),
    );
    const answers = new Answers(model, { rows: chunk.rows, columns });
    return {
      of: (at) => answers.posteriors(at, [target])[0],
      isImpossible: (at) => answers.hasZeros && answers.isImpossible(at),
      work: () => answers.work,
    };
  };
}

function treeBeliever(model: HoeffdingTree, { encoding, unseen }: Encoder, target: number): Believer {
  const [predictor, arity] = [hoeffdingPredictor(model), encoding.variables[target].states.length];
  return (chunk) => {
    const empty = { values: [''], codes: new Uint8Array(chunk.rows) };
    const columns = encoding.positions.map((position, at) =>
      position < 0 || at === target ? empty : chunk.columns[position],
    );
    const prediction = predictor({ ...chunk, columns }, encoding.rules);
    prediction.unseen.forEach((cells, variable) => addUnseen(unseen, variable, cells));
    return {
      of: (at) => prediction.probabilities.subarray(at * arity, (at + 1) * arity),
      isImpossible: () => false,
      work: () => 0,
    };
  };
}

export const answerNames = (states: readonly string[]): string[] => [
  'prediction',
  'probability',
  ...states.map((state) => `p(${state})`),
];

export const predictRows = rowStage<Predicting, Predicted>(
  'predict-rows',
  async (shared, writer, context) => {
    const { target } = shared;
    const [model, encoder] = [
      await context.get(shared.model),
      new Encoder(await context.get(shared.encoding)),
    ];
    const believe =
      model.kind === 'hoeffding-tree'
        ? treeBeliever(model, encoder, target)
        : generativeBeliever(model, encoder, target);
    const { states } = encoder.encoding.variables[target];
    const labels = states.map((state) => writer.text(state));
    const [predicted, actual, correct] = [0, 1, 2].map(() => states.map(() => 0));
    const tally: Predicted = {
      preview: [],
      predicted,
      actual,
      correct,
      logProbability: 0,
      impossible: noneImpossible(),
    };

    return {
      unseen: [encoder.unseen],
      finish: () => tally,
      read(chunk) {
        const [beliefs, truths, cellsAt] = [
          believe(chunk),
          encoder.encodeColumn(chunk, target),
          writer.carry(chunk.columns),
        ];
        return (at) => {
          const before = beliefs.work();
          if (beliefs.isImpossible(at)) addImpossible(tally.impossible, chunk.firstRow + at);
          const probabilities = beliefs.of(at);
          const [best, truth] = [argMax(probabilities, 0, states.length), truths[at]];
          const row = chunk.firstRow + at;
          if (row < PREVIEW_ROWS)
            tally.preview.push({ row: row + 1, state: states[best], probability: probabilities[best] });
          predicted[best]++;
          if (truth < states.length) {
            actual[truth]++;
            if (truth === best) correct[truth]++;
            tally.logProbability += Math.log(probabilities[truth]);
          }
          if (writer.isWanted) {
            const cells = cellsAt(at);
            // A sum of shares can round to a hair above 1.
            const numbers = Array.from(probabilities, (probability) =>
              writer.number(Math.min(1, probability)),
            );
            writer.add(cells.concat(labels[best], numbers[best], numbers));
          }
          return beliefs.work() - before;
        };
      },
    };
  },
);
