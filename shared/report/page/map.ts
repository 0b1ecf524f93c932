/** A large model as a map: a dot for each variable, which takes colour as the evidence moves it. */
import type { Link } from '../dependencies.js';
import { pathOf, round, thicknessOf } from '../layout/geometry.js';
import { scatter } from '../layout/scatter.js';
import { clip } from '../terminal.js';
import type { Drawing } from './cards.js';
import { fill, html, svg } from './dom.js';
import type { Session } from './session.js';

const CAPTION =
  'A dot takes colour as the evidence moves it. Click one to select it, and choose Neighbourhood to see around it.';

export function drawMap(session: Session, links: Link[], aspect: number): Drawing {
  const { variables, incident } = session;
  const { width, height, centres } = scatter(variables.length, links, aspect);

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
    const named = [...new Set([...question.evidence.keys(), selected])];
    fill(
      labels,
      named.map((variable) => {
        const { x, y } = centres[variable];
        return svg('text', { x, y, dy: '-0.9em' }, clip(variables[variable].name, 40));
      }),
    );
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
