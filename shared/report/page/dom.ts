import { printable } from '../terminal.js';

type Attributes = Record<string, string | number | boolean | undefined>;
export type Child = Node | string | false | undefined | readonly Child[];

/** Strings become text nodes, so no name is ever parsed as markup. */
function append(parent: Element, child: Child): void {
  if (typeof child === 'string') parent.append(printable(child));
  else if (child instanceof Node) parent.append(child);
  else if (child) for (const each of child) append(parent, each);
}

function build<Built extends Element>(element: Built, attributes: Attributes, children: Child): Built {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, printable(String(value)));
  append(element, children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function button(attributes: Attributes, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const element = html('button', { type: 'button', ...attributes }, children);
  element.addEventListener('click', onClick);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren();
  append(parent, children);
}

/** A horizontal bar, filled to a share from 0 to 1. */
export function meter(share: number): HTMLElement {
  return html('span', { class: 'meter', style: `--share:${share}`, 'aria-hidden': true });
}

/** Adds `count` items to `list` a batch at a time. Returns the button that adds the next batch. */
export function paginate(
  list: Element,
  count: number,
  batch: number,
  itemAt: (index: number) => Child,
): HTMLElement {
  let shown = 0;
  const showBatch = (): void => {
    for (const end = Math.min(count, shown + batch); shown < end; shown++) append(list, itemAt(shown));
    more.textContent = `Show more (${(count - shown).toLocaleString('en')} left)`;
    more.hidden = shown === count;
  };
  const more = button({ class: 'more' }, showBatch);
  showBatch();
  return more;
}
