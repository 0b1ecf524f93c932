/** Parsers of flags' values. They need no schema, so a command can use them and still start at once. */
import { InvalidArgumentError } from 'commander';

/** Splits at commas; `\,` is a comma within a name. */
export function splitList(text: string): string[] {
  return text.split(/(?<!\\),/).map((item) => item.replaceAll('\\,', ','));
}

export function addPair(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  // A name that holds "=" is written with "\=". A value may hold it freely, as in size=>=5.
  const at = text.search(/(?<!\\)=/);
  if (at < 0) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  const [name, value] = [text.slice(0, at).replaceAll('\\=', '='), text.slice(at + 1)];
  if (Object.hasOwn(earlier, name) && earlier[name] !== value) {
    throw new InvalidArgumentError(`${name} was already given as ${earlier[name]}.`);
  }
  return { ...earlier, [name]: value };
}

export function parseDollars(text: string): number {
  const dollars = Number(text);
  if (dollars > 0 && Number.isFinite(dollars)) return dollars;
  throw new InvalidArgumentError('Write a positive number of dollars, such as 2.50.');
}
