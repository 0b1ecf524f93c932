/** A large model as a map: a dot for each variable, which takes colour as the evidence moves it. */
import type { Link } from '../dependencies.js';
import {
  estimateWidth,
  pathOf,
  round,
  scaleToFit,
  thicknessOf,
  type Point,
  type Size,
} from '../layout/geometry.js';
import { scatter } from '../layout/scatter.js';
import { clip } from '../terminal.js';
import type { Drawing } from './cards.js';
import { fill, html, svg } from './dom.js';
import type { Session } from './session.js';

const CAPTION =
  'A dot takes colour as the evidence moves it. Click one to select it, and choose Neighbourhood to see around it.';

const [MOST_LABELS, LONGEST_LABEL, LABEL_HEIGHT] = [100, 24, 18];

/** Names for the selected and observed variables, then for the most moved or most linked, where they have room. */
function drawLabels(session: Session, centres: readonly Point[], scale: number): SVGElement[] {
  const { variables, incident, selected, question } = session;
  const interest = variables.map(
    (_, variable) => 1000 * session.shiftOf(variable) + incident[variable].length,
  );
  const ranked = [...interest.keys()].sort((a, b) => interest[b] - interest[a]).slice(0, MOST_LABELS);
  const placed: (Point & { text: string; width: number })[] = [];
  for (const variable of new Set([selected, ...question.evidence.keys(), ...ranked])) {
    const text = clip(variables[variable].name, LONGEST_LABEL);
    const label = { ...centres[variable], text, width: estimateWidth(text) };
    const isClear = ({ x, y, width }: typeof label): boolean =>
      scale * Math.abs(x - label.x) > (width + label.width) / 2 ||
      scale * Math.abs(y - label.y) > LABEL_HEIGHT;
    if (placed.every(isClear)) placed.push(label);
  }
  return placed.map(({ x, y, text }) => svg('text', { x, y: y - 4, dy: '-0.4em' }, text));
}

export function drawMap(session: Session, links: Link[], frame: Size): Drawing {
  const { variables, incident } = session;
  const { width, height, centres } = scatter(variables.length, links, frame);

  // One path for all the edges of each thickness keeps the document small.
  const bundles = new Map<number, string>();
  for (const { from, to, strength } of links) {
    const thickness = Math.round(thicknessOf(strength, links[0].strength));
    bundles.set(thickness, (bundles.get(thickness) ?? '') + pathOf([centres[from], centres[to]]));
  }
  const edges = [...bundles].map(([thickness, d]) => svg('path', { d, 'stroke-width': 0.7 * thickness }));
  const dots = centres.map(({ x, y }, variable) => {
    const r = round(Math.min(12, 3.5 + Math.sqrt(incident[variable].length)));
    const dot = svg('circle', { cx: round(x), cy: round(y), r }, svg('title', {}, variables[variable].name));
    dot.addEventListener('click', () => session.select(variable));
    return dot;
  });
  const labels = svg('g', { class: 'labels' });
  const picture = svg(
    'svg',
    { width, height, 'aria-hidden': true },
    svg('g', { class: 'edge' }, edges),
    dots,
    labels,
  );

  const refresh = (): Element => {
    const { selected, question } = session;
    dots.forEach((dot, variable) => {
      dot.style.setProperty('--shift', Math.sqrt(session.shiftOf(variable)).toFixed(2));
      dot.classList.toggle('observed', question.evidence.has(variable));
      dot.classList.toggle('selected', variable === selected);
    });
    fill(labels, drawLabels(session, centres, scaleToFit({ width, height }, frame)));
    return dots[selected];
  };
  return {
    element: html('div', { class: 'drawing map' }, picture),
    caption: CAPTION,

    width,
    height,
    refresh,
  };
}
