import type { Variable } from '../../data/variable.js';
import { Answers } from '../../models/queries/answers.js';
import { argMax, UNKNOWN, type Row } from '../../models/queries/distribution.js';
import type { PackedModel } from '../../models/queries/pack.js';

interface Guess {
  variable: number;
  state: number;
  /** The probability that it is wrong. */
  doubt: number;
}

/** Fills cells with their likeliest states, one by one, which makes the fewest errors. */
export class LikeliestFiller {
  /** For each variable, the state that pools its rare values, or -1. */
  private readonly pooled: number[];

  constructor(
    private readonly model: PackedModel,
    variables: readonly Variable[],
  ) {
    this.pooled = variables.map(({ states, other }) => (other === undefined ? -1 : states.indexOf(other)));
  }

  fill(answers: Answers, at: number, gaps: readonly number[]): Row {
    const guesses = this.guess(answers, at, gaps);
    const row = answers.row(at);
    for (const { variable, state } of guesses) row[variable] = state;
    const mayClash = gaps.length > 1 && answers.hasZeros && !answers.isImpossible(at);
    if (!mayClash || !Answers.about(this.model, row).isImpossible(0)) return row;
    return this.fillInTurn(answers.row(at), guesses);
  }

  private guess(answers: Answers, at: number, gaps: readonly number[]): Guess[] {
    return answers.posteriors(at, gaps).map((posterior, place) => {
      const [variable, pooled] = [gaps[place], this.pooled[gaps[place]]];
      // The pool is many values, each rarer than any that has a state of its own.
      if (pooled >= 0 && posterior[pooled] < 1 - 1e-9) posterior[pooled] = 0;
      const state = argMax(posterior, 0, posterior.length);
      return { variable, state, doubt: 1 - posterior[state] };
    });
  }

  /** Where the likeliest states rule each other out: settles the surest cells, and guesses the rest again. */
  private fillInTurn(row: Row, first: Guess[]): Row {
    for (let guesses = first; ;) {
      // Guesses whose doubts sum to less than 1 are sometimes all right, and so are possible together.
      let doubts = 0;
      guesses
        .toSorted((a, b) => a.doubt - b.doubt)
        .forEach(({ variable, state, doubt }, place) => {
          doubts += doubt;
          if (place === 0 || doubts < 0.5) row[variable] = state;
        });
      const open = guesses.map(({ variable }) => variable).filter((variable) => row[variable] === UNKNOWN);
      if (open.length === 0) return row;
      guesses = this.guess(Answers.about(this.model, row), 0, open);
    }
  }
}
