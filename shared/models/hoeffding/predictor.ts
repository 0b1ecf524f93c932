import type { HoeffdingTree, TreeLeaf } from '../hoeffding-tree.js';
import type { Predictor } from '../queries/predictor.js';
import { ExampleReader, Row } from './examples.js';
import { NaiveBayes } from './naive-bayes.js';
import { Reader } from './packing.js';
import { Router } from './router.js';
import { usesNaiveBayes } from './rules.js';

/** A leaf's distribution over its own classes. */
type Classifier = (row: Row) => ArrayLike<number>;

function classifierOf(model: HoeffdingTree, leaf: TreeLeaf): Classifier {
  if (usesNaiveBayes(model, leaf)) {
    const reader = new Reader(Buffer.from(leaf.statistics ?? '', 'base64'));
    const bayes = NaiveBayes.unpack(reader, model.target, leaf.classes.length);
    const logCounts = leaf.counts.map(Math.log);
    return (row) => bayes.posterior(row, logCounts);
  }
  const total = leaf.counts.reduce((sum, rows) => sum + rows, 0);
  const shares = leaf.counts.map((rows) => rows / total);
  return () => shares;
}

/** Predicts as the tree would for the next row of its stream. A leaf is unpacked when a row first reaches it. */
export function hoeffdingPredictor(model: HoeffdingTree): Predictor {
  const { nodes } = model;
  const arity = model.variables[model.target].states.length;
  const router = new Router(nodes);
  const classifiers = new Map<TreeLeaf, Classifier>();
  return (chunk, rules) => {
    const { examples, unseen } = new ExampleReader(model, rules).read(chunk);
    const probabilities = new Float64Array(chunk.rows * arity);
    const cells = new Row(examples);
    for (let row = 0; row < chunk.rows; row++) {
      const node = nodes[router.findLeaf(examples, row)] as TreeLeaf;
      if (node.classes.length === 0) probabilities.fill(1 / arity, row * arity, (row + 1) * arity);
      const classify = classifiers.get(node) ?? classifierOf(model, node);
      classifiers.set(node, classify);
      const shares = classify(cells.moveTo(row));
      node.classes.forEach((state, place) => (probabilities[row * arity + state] = shares[place]));
    }
    return { probabilities, unseen };
  };
}
