/** Inference runs apart from the page, which so stays responsive on a wide model. The first message is the model. */
import { messageOf } from '../../errors.js';
import { compileModel, type CompiledModel } from '../../models/inference/compile.js';
import type { GenerativeModel } from '../dependencies.js';
import { componentOf } from '../tables.js';
import type { Answer, Question, Reply } from './data.js';

/** In megabytes. A tab has less room than a process; a wider model gets an approximate answer, labelled so. */
const MAX_MEMORY = 512;

function prepare(model: GenerativeModel): (question: Question) => Answer {
  const whole = compileModel(model, { maxMemory: MAX_MEMORY });
  const trees: { weight: number; compiled: CompiledModel }[] =
    model.kind === 'tree-mixture'
      ? model.components.map(({ weight }, index) => ({
          weight,
          compiled: compileModel(componentOf(model, index)),
        }))
      : [];
  const logTotal = model.kind === 'markov-net' ? whole.partition().logZ : 0;

  return ({ evidence, component }) => {
    const states = model.variables.map((_, variable) => evidence.get(variable) ?? -1);
    const asked = component === undefined ? whole : trees[component].compiled;
    const { marginals, logZ, exact, converged } = asked.marginals(states);
    const logMixture = asked === whole ? logZ : whole.partition(states).logZ;
    const weights = trees.map(
      ({ weight, compiled }) =>
        Math.exp(Math.log(weight) + compiled.partition(states).logZ - logMixture) || 0,
    );
    return { marginals, logProbability: logZ - logTotal, exact, converged, weights };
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
