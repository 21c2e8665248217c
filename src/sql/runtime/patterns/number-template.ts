// Writes decimals by the formats of to_char, such as `$9,990.00MI`.
import { failData, quote } from '../../../base/errors';
import { abs, type Integer } from '../../../base/integer';
import { decimalText } from '../decimals';
import { numberReader } from '../number-reader';

/** Spark writes the format from left to right, and tidies what it has written as it goes. */
class Line {
  text = '';

  /** A sign at the start moves right, to stay beside the number. */
  pad(): void {
    let at = this.text.length;
    while (at > 0 && '+-<'.includes(this.text[at - 1])) at--;
    this.text = `${this.text.slice(0, at)} ${this.text.slice(at)}`;
  }

  sign(sign: string): void {
    this.blankLonePoint();
    this.text = (this.text.trimEnd() + sign).padEnd(this.text.length + 1);
  }

  blankLonePoint(): void {
    this.text = this.text.replace(/\.(?= |$)/, ' ');
  }
}

export function compileNumberTemplate(format: string, scale: number): (unscaled: Integer) => string {
  const { type } =
    numberReader(format) ?? failData('INVALID_FORMAT', `${quote(format)} is not a number format`);
  // A run of digits that starts with 0 is filled with zeros, and one that starts with 9 with spaces.
  const tokens = format.toUpperCase().match(/[09]+|MI|PR|./g)!;
  const wholeWidth = type.precision - type.scale;
  const bracketed = tokens.includes('PR');

  return (unscaled) => {
    const negative = unscaled < 0;
    const [whole, fraction = ''] = decimalText(abs(unscaled), scale).split('.');
    const fitted =
      whole.replace(/^0/, '').padStart(wholeWidth) + fraction.replace(/0+$/, '').padEnd(type.scale, '0');
    const digits = [...(fitted.length > type.precision ? '#'.repeat(type.precision) : fitted)];
    const line = new Line();
    if (negative && bracketed) line.text = '<';
    for (const token of tokens) write(line, token, digits, negative);
    line.blankLonePoint();
    return line.text;
  };
}

/** Takes the digits that it writes from the front of `digits`. */
function write(line: Line, token: string, digits: string[], negative: boolean): void {
  switch (token) {
    case '$':
      line.text += token;
      return;
    case '.':
    case 'D':
      line.text = `${line.text.replace(/ $/, '0')}.`;
      return;
    case ',':
    case 'G':
      if (/\d$/.test(line.text)) line.text += ',';
      else line.pad();
      return;
    case 'S':
      return line.sign(negative ? '-' : '+');
    case 'MI':
    case 'PR':
      if (negative) line.sign(token === 'MI' ? '-' : '>');
      else line.text += token === 'MI' ? ' ' : '  ';
      return;
    default:
      for (const digit of digits.splice(0, token.length)) {
        if (digit === ' ' && token[0] === '9') line.pad();
        else line.text += digit === ' ' ? '0' : digit;
      }
  }
}
