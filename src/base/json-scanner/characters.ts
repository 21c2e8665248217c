// Classes of bytes, and the checks of UTF-8 and of escapes.

/** A table with a 1 for each byte whose Latin-1 character matches. */
export function byteClass(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

/** The length of the character at `at`, whose first byte is not ASCII. It is 0 if that is not valid UTF-8. */
export function utf8Length(bytes: Uint8Array, at: number, end: number): number {
  const first = bytes[at];
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (first < 0xc2 || first > 0xf4 || at + length > end) return 0;
  // These bounds rule out overlong forms, surrogates, and code points beyond U+10FFFF.
  const lowest = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  const highest = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1] < lowest || bytes[at + 1] > highest) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Replaces the escapes in a string that has been checked. Like `JSON.parse`, it keeps a lone surrogate. */
export function unescape(text: string): string {
  let result = '';
  let from = 0;
  for (let at = text.indexOf('\\'); at >= 0; at = text.indexOf('\\', from)) {
    const letter = text[at + 1];
    result += text.slice(from, at);
    from = at + (letter === 'u' ? 6 : 2);
    if (letter === 'u') result += String.fromCharCode(parseInt(text.slice(at + 2, from), 16));
    else result += CONTROLS[letter] ?? letter;
  }
  return result + text.slice(from);
}
