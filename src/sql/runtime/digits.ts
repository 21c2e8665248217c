// Reads digits in place, without allocating a substring.
const ZERO = 48;

/** Where the run of at most `most` digits that starts at `start` ends. */
export function digitsEnd(text: string, start: number, most: number): number {
  const limit = Math.min(start + most, text.length);
  let at = start;
  while (at < limit && (text.charCodeAt(at) - ZERO) >>> 0 <= 9) at++;
  return at;
}

/** The two-digit number at `at`, or -1 if there is none. */
export function twoDigitsAt(text: string, at: number): number {
  if (at + 2 > text.length) return -1;
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -1;
}

export function digitsValue(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + (text.charCodeAt(at) - ZERO);
  return value;
}
