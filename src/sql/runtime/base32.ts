// Base32, as in RFC 4648. Reading is as lenient as Spark's.
import { checkLength } from './limits';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const DIGITS = new Map(
  [...ALPHABET].flatMap((letter, digit) => [letter, letter.toLowerCase()].map((one) => [one, digit])),
);

export function toBase32(bytes: Buffer): string {
  const length = 8 * Math.ceil(bytes.length / 5);
  checkLength(length);
  const text = Buffer.alloc(length, '=');
  for (let bit = 0; bit < 8 * bytes.length; bit += 5) {
    const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    text[bit / 5] = ALPHABET.charCodeAt((pair >> (11 - (bit & 7))) & 31);
  }
  return text.toString('latin1');
}

/** Skips the characters outside the alphabet, and stops at the first `=`. */
export function fromBase32(text: string): Buffer {
  const bytes = Buffer.alloc(Math.ceil((5 * text.length) / 8));
  let length = 0;
  let bits = 0;
  let unwritten = 0;
  for (const character of text) {
    if (character === '=') break;
    const digit = DIGITS.get(character);
    if (digit === undefined) continue;
    bits = (bits << 5) | digit;
    unwritten += 5;
    if (unwritten < 8) continue;
    unwritten -= 8;
    bytes[length++] = bits >> unwritten;
  }
  // One digit past a whole group is too few bits for a byte. Spark fills it up from the digit before.
  if (unwritten === 5) bytes[length++] = bits >> 2;
  return bytes.subarray(0, length);
}
