/** Some variables as cards with their bars, and the edges among them. */
import type { Link } from '../dependencies.js';
import { arrowOf, pathOf, thicknessOf, type Point, type Size } from '../layout/geometry.js';
import { layOutInLayers } from '../layout/layers.js';
import { linksWithin, otherEnd } from '../links.js';
import { formatNumber, formatStrength } from '../terminal.js';
import { stateBar } from './bars.js';
import { button, html, svg } from './dom.js';
import type { Session } from './session.js';

/** These agree with style.css, so that cards need not be measured. */
const [CARD_WIDTH, HEADER_HEIGHT, ROW_HEIGHT, FRAME_HEIGHT] = [156, 26, 20, 6];
const MOST_ROWS = 6;

/** A picture for the viewport. */
export interface Drawing extends Size {
  element: HTMLElement;
  /** How to read it. */
  caption: string;
  /** Marks the selection and the evidence, and returns the selected variable's part. */
  refresh(): Element | undefined;
}

function sizeOf(session: Session, variable: number): Size {
  const rows = Math.min(MOST_ROWS, session.variables[variable].states.length);
  return { width: CARD_WIDTH, height: HEADER_HEIGHT + rows * ROW_HEIGHT + FRAME_HEIGHT };
}

/** `unseen` is how many of its neighbours are not in the picture. */
function drawCard(session: Session, variable: number, { x, y }: Point, unseen: number): HTMLElement {
  const { name, states } = session.variables[variable];
  const { width, height } = sizeOf(session, variable);
  const shown = states.length > MOST_ROWS ? MOST_ROWS - 1 : states.length;
  const select = (): void => session.select(variable);
  const style = `left:${x - width / 2}px;top:${y - height / 2}px;width:${width}px;height:${height}px`;
  return html(
    'div',
    { class: 'card', role: 'group', 'aria-label': name, style },
    button(
      { class: 'name', title: name },
      select,
      html('span', { class: 'label' }, name),
      unseen > 0 && html('span', { class: 'badge', title: 'Neighbours that are not shown' }, `+${unseen}`),
    ),
    states.slice(0, shown).map((_, state) => stateBar(session, variable, state, -1)),
    shown < states.length &&
      button({ class: 'rest', tabindex: -1 }, select, `${states.length - shown} more states`),
  );
}

function drawEdge(
  { strength, direction }: Link,
  route: Point[],
  greatest: number,
  title: string,
): SVGElement {
  const arrow = direction === 'none' ? undefined : arrowOf(route);
  return svg(
    'g',
    { class: `edge ${direction}` },
    svg('title', {}, `${title}: ${formatStrength(strength)} nats`),
    svg('path', { d: arrow?.shaft ?? pathOf(route), 'stroke-width': thicknessOf(strength, greatest) }),
    arrow && svg('path', { class: 'head', d: arrow.head }),
  );
}

function captionOf({ variables, links: all }: Session, members: number[], links: Link[]): string {
  const notes = [
    members.length < variables.length &&
      `${members.length} of ${formatNumber(variables.length)} variables: click a name to move there.`,
    links.length > 0 && 'Thicker edges are stronger.',
    links.length < linksWithin(all, members).length && 'The weakest are left out.',
    links.some(({ direction }) => direction === 'reversible') &&
      'Data cannot determine the direction of a hollow arrow.',
    'A notch marks where a bar stood before.',
  ];
  return notes.filter(Boolean).join(' ');
}

/** The ends of `links` are positions in `members`. */
export function drawCards(session: Session, members: number[], links: Link[], aspect: number): Drawing {
  const { width, height, centres, routes } = layOutInLayers(
    members.map((member) => sizeOf(session, member)),
    links,
    aspect,
  );
  const inside = new Set(members);
  const cards = members.map((member, at) => {
    const unseen = session.incident[member].filter((link) => !inside.has(otherEnd(link, member)));
    return drawCard(session, member, centres[at], unseen.length);
  });
  const nameAt = (position: number): string => session.variables[members[position]].name;
  const edges = links.map((link, at) =>
    drawEdge(link, routes[at], session.links[0].strength, `${nameAt(link.from)} and ${nameAt(link.to)}`),
  );
  const element = html(
    'div',
    { class: 'drawing' },
    svg('svg', { width, height, 'aria-hidden': true }, edges),
    cards,
  );

  const refresh = (): Element | undefined => {
    const selected = members.indexOf(session.selected);
    cards.forEach((card, at) => {
      card.classList.toggle('selected', at === selected);
      card.classList.toggle('observed', session.question.evidence.has(members[at]));
    });
    edges.forEach((edge, at) =>
      edge.classList.toggle('selected', [links[at].from, links[at].to].includes(selected)),
    );
    return cards[selected];
  };
  return { element, caption: captionOf(session, members, links), width, height, refresh };
}
