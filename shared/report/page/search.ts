import { fill, html } from './dom.js';
import type { Session } from './session.js';

const MOST_MATCHES = 12;

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** The positions of the names that hold a text, the earliest and shortest matches first. */
function findMatches(names: readonly string[], text: string): number[] {
  const place = names.map((name) => name.indexOf(text));
  return [...names.keys()]
    .filter((at) => place[at] >= 0)
    .sort((a, b) => place[a] - place[b] || names[a].length - names[b].length)
    .slice(0, MOST_MATCHES);
}

/** A box that finds a variable by any part of its name. The slash key leads to it. */
export function searchBox(session: Session, onChoice: () => void): HTMLElement {
  const names = session.variables.map(({ name }) => fold(name));
  const list = html('ul', { id: 'matches', role: 'listbox', 'aria-label': 'Variables', hidden: true });
  const input = html('input', {
    type: 'search',
    placeholder: 'Find a variable  ( / )',
    autocomplete: 'off',
    role: 'combobox',
    'aria-label': 'Find a variable',
    'aria-controls': 'matches',
    'aria-expanded': false,
  });
  let [matches, active] = [[] as number[], 0];

  const setOpen = (isOpen: boolean): void => {
    list.hidden = !isOpen;
    input.setAttribute('aria-expanded', String(isOpen));
  };
  const choose = (variable: number): void => {
    input.value = '';
    setOpen(false);
    session.select(variable);
    onChoice();
  };
  const offer = (): void => {
    matches = findMatches(names, fold(input.value.trim()));
    active = matches.length > 0 ? (active + matches.length) % matches.length : 0;
    const options = matches.map((variable, at) => {
      const attributes = { id: `match-${at}`, role: 'option', 'aria-selected': at === active };
      const option = html('li', attributes, session.variables[variable].name);
      option.addEventListener('click', () => choose(variable));
      return option;
    });
    fill(list, options.length > 0 ? options : html('li', { class: 'note' }, 'No variable has such a name'));
    input.setAttribute('aria-activedescendant', options[active]?.id ?? '');
    setOpen(true);
  };

  input.addEventListener('input', () => {
    active = 0;
    offer();
  });
  input.addEventListener('blur', () => setOpen(false));
  // Otherwise the box would lose the focus, and close the list, before the click.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  input.addEventListener('keydown', (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      if (!list.hidden) active += step;
      offer();
    } else if (event.key === 'Enter' && !list.hidden && matches.length > 0) choose(matches[active]);
    else if (event.key === 'Escape' && !list.hidden) setOpen(false);
    else return;
    event.preventDefault();
  });
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === input) return;
    event.preventDefault();
    input.focus();
  });
  return html('div', { class: 'search' }, input, list);
}
