// Formatting for the terminal: colours, numbers, progress bars and tables.
import { once } from 'node:events';
import stringWidth from 'string-width';
import { escapeControls } from '../base/errors';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export function paint(
  style: keyof typeof CODES,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb' ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

/** Escapes control characters other than newlines, so that a user's data cannot drive the terminal. */
export function printable(text: string): string {
  return text.split('\n').map(escapeControls).join('\n');
}

export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

/** Writes to standard output, and waits while its buffer is full. */
export async function printInTurn(bytes: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(bytes)) await once(process.stdout, 'drain');
}

export function complain(label: 'error' | 'warning', message: string): void {
  process.stderr.write(
    `${paint(label === 'error' ? 'red' : 'yellow', `${label}:`, process.stderr)} ${printable(message)}\n`,
  );
}

export function figure(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function progressBar(fraction: number): string {
  const WIDTH = 20;
  const filled = Math.round(Math.min(1, fraction) * WIDTH);
  return `[${'#'.repeat(filled)}${'-'.repeat(WIDTH - filled)}] ${Math.floor(Math.min(1, fraction) * 100)}%`;
}

/** Cuts text to `width` terminal columns. A Chinese character or an emoji takes two, and is never split. */
export function shorten(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  let kept = '';
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (stringWidth(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}

/** The first row is the heading. `style` can colour each of the other lines, after padding. */
export function table(
  rows: readonly (readonly string[])[],
  style = (line: string, _row: number): string => line,
): string {
  const cells = rows.map((row) => row.map(escapeControls));
  const widths = cells[0].map((_, i) =>
    cells.reduce((width, row) => Math.max(width, stringWidth(row[i])), 0),
  );
  const lines = cells.map((row) =>
    row
      .map((cell, i) => cell + ' '.repeat(widths[i] - stringWidth(cell)))
      .join('  ')
      .trimEnd(),
  );
  return lines.map((line, i) => (i === 0 ? paint('bold', line) : style(line, i - 1))).join('\n');
}
