import { printable } from './terminal.js';

/** HTML or SVG that is safe to write as it is. */
export class Markup {
  constructor(readonly text: string) {}
}

/** Lists are joined, and false or undefined leaves nothing. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

function write(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(write).join('');
  return printable(String(content)).replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** A template tag that escapes whatever is put into it, other markup aside. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((text, part, at) => text + write(contents[at - 1]) + part));
}
