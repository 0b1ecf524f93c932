import { sumOf } from '../../kernels/ranges.js';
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
  const total = sumOf(leaf.counts);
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
    // Leaf by leaf, since naive Bayes is quickest on a run of rows.
    const reached = new Map<number, number[]>();
    for (let row = 0; row < chunk.rows; row++) {
      const index = router.findLeaf(examples, row);
      if (!reached.get(index)?.push(row)) reached.set(index, [row]);
    }
    for (const [index, rows] of reached) {
      const leaf = nodes[index] as TreeLeaf;
      const classify = classifiers.get(leaf) ?? classifierOf(model, leaf);
      classifiers.set(leaf, classify);
      for (const row of rows) {
        if (leaf.classes.length === 0) probabilities.fill(1 / arity, row * arity, (row + 1) * arity);
        const shares = classify(cells.moveTo(row));
        leaf.classes.forEach((state, place) => (probabilities[row * arity + state] = shares[place]));
      }
    }
    return { probabilities, unseen };
  };
}
