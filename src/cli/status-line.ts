import { shorten } from './terminal';

/** The last line of standard error. It shows only on a terminal. */
export class StatusLine {
  static readonly isShown = process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  private text = '';

  show(text: string): void {
    this.text = text;
    if (StatusLine.isShown)
      process.stderr.write(`\r\x1b[K${shorten(text, (process.stderr.columns || 80) - 1)}`);
  }

  printAbove(line: string): void {
    process.stderr.write(`\r\x1b[K${line}\n`);
    this.show(this.text);
  }
}
