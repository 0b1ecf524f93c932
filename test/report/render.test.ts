import { parseXml } from '@rgrove/parse-xml';
import { instance } from '@viz-js/viz';
import { expect, test } from 'vitest';
import { renderModel } from '../../shared/report/render.js';
import { printable } from '../../shared/report/terminal.js';
import { randomModel } from '../support/brute-force.js';
import {
  AWKWARD_TEXTS,
  deepDecisionTree,
  lateness,
  lawn,
  modelNamed,
  treeOf,
  UNPRINTABLE_TEXTS,
} from '../support/shown-models.js';

const TEXTS = [...AWKWARD_TEXTS, ...UNPRINTABLE_TEXTS];
const graphviz = await instance();

const elementsIn = (node) =>
  (node.children ?? []).filter(({ name }) => name).flatMap((child) => [child, ...elementsIn(child)]);
const textsIn = (svg) =>
  elementsIn(parseXml(svg))
    .filter(({ name }) => name === 'text')
    .map(({ text }) => text);

test('an SVG drawing is well formed, and holds every name as text', async () => {
  const svg = await renderModel(modelNamed(TEXTS), 'svg', { title: TEXTS[0] });
  expect(textsIn(svg)).toEqual(TEXTS.map(printable));
  expect(new Set(elementsIn(parseXml(svg)).map(({ name }) => name))).toEqual(
    new Set(['svg', 'title', 'rect', 'g', 'path', 'text']),
  );
});

test('Graphviz draws every name as it is', async () => {
  const dot = await renderModel(modelNamed(TEXTS), 'dot', { title: TEXTS[4] });
  expect(textsIn(graphviz.renderString(dot, { format: 'svg' })).sort()).toEqual(TEXTS.map(printable).sort());
  expect(graphviz.renderJSON(dot).edges).toHaveLength(TEXTS.length - 1);
});

test('edges are as thick as they are strong, and an undetermined direction has a hollow head', async () => {
  const { edges } = graphviz.renderJSON(await renderModel(lawn, 'dot'));
  expect(edges.filter(({ arrowhead }) => arrowhead === 'empty')).toMatchObject([{ tail: 0, head: 1 }]);
  const widths = edges.toSorted((a, b) => a.tooltip - b.tooltip).map(({ penwidth }) => Number(penwidth));
  expect(widths).toEqual([...new Set(widths)].sort());
  expect((await renderModel(lawn, 'svg')).match(/Z" fill="#fff"/g)).toHaveLength(1);
});

test("draws one variable's Markov blanket, and a decision tree's rules", async () => {
  expect(textsIn(await renderModel(lawn, 'svg', { variable: 'sprinkler' }))).toEqual([
    'sprinkler',
    'wet',
    'rain',
  ]);
  expect(textsIn(await renderModel(lateness, 'svg')).slice(-2)).toEqual([
    'transport not in {bike, car}, or missing',
    'yes (90.0% of 300 rows)',
  ]);
});

test('draws any small model', async () => {
  for (let seed = 0; seed < 15; seed++) {
    const { model } = randomModel(seed);
    const svg = await renderModel(model, 'svg');
    expect(svg).not.toMatch(/NaN|undefined|Infinity/);
    expect(textsIn(svg)).toEqual(model.variables.map(({ name }) => name));
  }
});

test.each(['html', 'svg', 'dot'])(
  '%s grows linearly with a chain or a deep decision tree',
  async (format) => {
    for (const model of [treeOf(12_000, (at) => at - 1), deepDecisionTree(6_000)]) {
      const text = await renderModel(model, format);
      expect(text).toMatch(/v11999|≤ 5999/);
      expect(text.length).toBeLessThan(12_000 * 700);
    }
  },
);

test("a page leaves out a decision tree's statistics, and is the same each time", async () => {
  const page = await renderModel(lateness, 'html');
  expect(page).not.toContain(lateness.nodes[4].statistics);
  expect(await renderModel(lawn, 'html')).toBe(await renderModel(lawn, 'html'));
});

test('refuses an unknown format', async () => {
  await expect(renderModel(lawn, 'png')).rejects.toThrow(/Unknown format "png".*"html", "svg", "dot"/);
});
