/** The graph, whole or around the selected variable. */
import type { Link } from '../dependencies.js';
import { backboneOf, linksByVariable, markovBlanket, otherEnd } from '../links.js';
import { formatNumber } from '../terminal.js';
import { paintBars } from './bars.js';
import { drawCards, type Drawing } from './cards.js';
import { button, fill, html } from './dom.js';
import { drawMap } from './map.js';
import type { Session } from './session.js';
import { Viewport } from './viewport.js';

/** A larger model is drawn whole as a map, and opens on a neighbourhood. */
const [MOST_CARDS, MOST_CARD_LINKS] = [60, 140];
/** A neighbourhood holds the Markov blanket, up to the greater number; further variables fill it to the lesser. */
const [FEWEST_NEIGHBOURS, MOST_NEIGHBOURS] = [9, 16];

function neighbourhoodOf(incident: Link[][], centre: number): number[] {
  const members = new Set([centre, ...markovBlanket(incident, centre).slice(0, MOST_NEIGHBOURS)]);
  for (const member of members) {
    for (const link of incident[member]) {
      if (members.size > FEWEST_NEIGHBOURS) return [...members];
      members.add(otherEnd(link, member));
    }
  }
  return [...members];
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

  private draw(): void {
    const { session, links, viewport } = this;
    const { variables } = session;
    const notes = ['Thicker edges are stronger.'];
    if (links.some(({ direction }) => direction === 'reversible'))
      notes.push('A hollow arrowhead marks a direction that data cannot determine.');
    if (links.length < session.links.length) notes.push('The weakest are left out.');
    if (this.isWhole) {
      this.drawing = this.whole ??= this.fitsOnCards
        ? drawCards(session, [...variables.keys()], links, viewport.aspect)
        : drawMap(session, links, viewport.aspect);
      if (!this.fitsOnCards)
        notes.splice(1, Infinity, 'Dots darken as evidence moves them. Click one to see it.');
    } else {
      const members = neighbourhoodOf(linksByVariable(links, variables.length), session.selected);
      this.drawing = drawCards(session, members, links, viewport.aspect);
      notes.unshift(
        `${members.length} of ${formatNumber(variables.length)} variables. Click a name to move there.`,
      );
    }
    if (!this.isWhole || this.fitsOnCards) notes.push('A notch shows where a bar stood before.');
    fill(this.caption, notes.join(' '));
    viewport.show(this.drawing.element, this.drawing);
    // The whole drawing is kept while out of sight, where its bars miss the answers.
    paintBars(session, this.drawing.element);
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
