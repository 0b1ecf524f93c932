/** Inference runs apart from the page, which so stays responsive on a wide model. The first message is the model. */
import { messageOf } from '../../errors.js';
import { compileModel } from '../../models/inference/compile.js';
import type { GenerativeModel } from '../../models/model.js';
import { componentOf } from '../tables.js';
import type { Answer, Question, Reply } from './data.js';

/** In megabytes. A tab has less room than a process; a wider model gets an approximate answer, labelled so. */
const MAX_MEMORY = 512;

function prepare(model: GenerativeModel): (question: Question) => Answer {
  const whole = compileModel(model, { maxMemory: MAX_MEMORY });
  const logTotal = model.kind === 'markov-net' ? whole.partition().logZ : 0;
  return ({ evidence, component }) => {
    const states = model.variables.map((_, variable) => evidence.get(variable) ?? -1);
    const overall = whole.marginals(states);
    const { marginals, logZ, exact, converged } =
      model.kind === 'tree-mixture' && component !== undefined
        ? compileModel(componentOf(model, component)).marginals(states)
        : overall;
    return { marginals, logProbability: logZ - logTotal, exact, converged, weights: overall.weights };
  };
}

self.onmessage = ({ data: model }: MessageEvent<GenerativeModel>): void => {
  let answer: ReturnType<typeof prepare> | undefined;
  self.onmessage = ({ data: question }: MessageEvent<Question>): void => {
    try {
      answer ??= prepare(model);
      self.postMessage({ answer: answer(question) } satisfies Reply);
    } catch (error) {
      self.postMessage({ refusal: messageOf(error) } satisfies Reply);
    }
  };
};
