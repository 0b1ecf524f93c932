/** The graph, whole or around the selected variable. */
import type { Link } from '../dependencies.js';
import { backboneOf, linksByVariable, linksWithin, markovBlanket, otherEnd } from '../links.js';

import { paintBars } from './bars.js';
import { drawCards, type Drawing } from './cards.js';
import { button, fill, html } from './dom.js';
import { drawMap } from './map.js';
import type { Session } from './session.js';
import { Viewport } from './viewport.js';

/** A larger model is drawn whole as a map, and opens on a neighbourhood. */
const [MOST_CARDS, MOST_CARD_LINKS] = [60, 140];
/** A neighbourhood holds the Markov blanket, up to the greater number; further variables fill it to the lesser. */
const [FEWEST_NEIGHBOURS, MOST_NEIGHBOURS] = [9, 14];

/** Some variables around one, and links among them by position. Where all are linked to all, the weakest go. */
function neighbourhoodOf(
  all: Link[],
  variables: number,
  centre: number,
): { members: number[]; links: Link[] } {
  const incident = linksByVariable(all, variables);
  const found = new Set([centre, ...markovBlanket(incident, centre).slice(0, MOST_NEIGHBOURS)]);
  for (const member of found) {
    for (const link of incident[member])
      if (found.size <= FEWEST_NEIGHBOURS) found.add(otherEnd(link, member));
  }
  const members = [...found];
  const within = linksWithin(all, members);
  if (within.length <= 2 * members.length) return { members, links: within };
  const backbone = new Set(backboneOf(within, members.length));
  return { members, links: within.filter((link) => link.from === 0 || link.to === 0 || backbone.has(link)) };
}

export class GraphView {
  private readonly viewport = new Viewport();
  private readonly caption = html('p', { class: 'caption' });
  private readonly modeButtons = ['Whole model', 'Neighbourhood'].map((label, at) =>
    button({}, () => this.setWhole(at === 0), label),
  );
  readonly modes = html('div', { class: 'segments' }, this.modeButtons);
  readonly element = html(
    'div',
    { class: 'graph' },
    this.viewport.element,
    this.viewport.controls,
    this.caption,
  );
  private links: Link[] = [];
  private isWhole = false;
  private whole?: Drawing;
  private drawing?: Drawing;

  constructor(private readonly session: Session) {}

  /** Call this once the element is in the document, since the layout follows its shape. */
  start(): void {
    const { session } = this;
    this.loadLinks();
    this.isWhole = this.fitsOnCards && session.data.start === undefined;
    session.watch(['links'], () => {
      this.loadLinks();
      this.setWhole(this.isWhole);
    });
    session.watch(['question'], () => this.drawing?.refresh());
    session.watch(['selection'], () => this.follow());
  }

  private get fitsOnCards(): boolean {
    return this.session.variables.length <= MOST_CARDS && this.links.length <= MOST_CARD_LINKS;
  }

  private loadLinks(): void {
    const { links, variables, data, question } = this.session;
    const isAverage = data.components.length > 0 && question.component === undefined;
    this.links = isAverage ? backboneOf(links, variables.length) : links;
    this.whole = undefined;
  }

  private setWhole(isWhole: boolean): void {
    this.isWhole = isWhole;
    this.modeButtons.forEach((mode, at) => mode.setAttribute('aria-pressed', String(isWhole === (at === 0))));
    this.draw();
  }

  private drawWhole(): Drawing {
    const { session, links, viewport } = this;
    return this.fitsOnCards
      ? drawCards(session, [...session.variables.keys()], links, viewport.aspect)
      : drawMap(session, links, viewport.aspect);
  }

  private draw(): void {
    const { session, viewport } = this;
    if (this.isWhole) {
      this.drawing = this.whole ??= this.drawWhole();
      // The whole drawing is kept while out of sight, where its bars miss the answers.
      paintBars(session, this.drawing.element);
    } else {
      const { members, links } = neighbourhoodOf(this.links, session.variables.length, session.selected);
      this.drawing = drawCards(session, members, links, viewport.aspect);
    }
    fill(this.caption, this.drawing.caption);
    viewport.show(this.drawing.element, this.drawing);
    this.drawing.refresh();
  }

  private follow(): void {
    const hadFocus = this.viewport.element.contains(document.activeElement);
    if (!this.isWhole) this.draw();
    const part = this.drawing?.refresh();
    if (part) this.viewport.reveal(part);
    if (hadFocus) part?.querySelector('button')?.focus({ preventScroll: true });
  }
}
