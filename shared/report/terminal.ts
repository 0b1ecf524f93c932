/** Control characters and direction overrides, which could move the cursor or disguise a line. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** A name or state made safe for a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Six significant digits, and thousands separators in whole numbers. */
export function formatNumber(value: number): string {
  if (Number.isInteger(value)) return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
  return Math.abs(value) >= 1000 ? value.toFixed(3) : String(Number(value.toPrecision(6)));
}

/** A bar for a share from 0 to 1, to an eighth of a character. */
export function formatBar(share: number, width = 20): string {
  const eighths = Math.round(Math.max(0, Math.min(1, share)) * width * 8);
  return '█'.repeat(Math.floor(eighths / 8)) + ' ▏▎▍▌▋▊▉'[eighths % 8].trim();
}

/** Rows in aligned columns. Numbers go to the right, and text is made printable. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string {
  const texts = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' ? formatNumber(cell) : printable(cell))),
  );
  const widths: number[] = [];
  for (const row of texts) row.forEach((text, at) => (widths[at] = Math.max(widths[at] ?? 0, text.length)));
  const align = (row: string[], line: number): string[] =>
    row.map((text, at) =>
      typeof rows[line][at] === 'number' ? text.padStart(widths[at]) : text.padEnd(widths[at]),
    );
  return texts.map((row, line) => align(row, line).join('  ').trimEnd()).join('\n');
}
