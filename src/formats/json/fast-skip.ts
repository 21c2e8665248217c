// Short cuts past the most common values. Each gives -1 for anything else, which the scanner then reads or refuses.

const SPACE = 0x20;
const QUOTE = 0x22;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;

const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const QUOTES = 0x22222222;
const BACKSLASHES = 0x5c5c5c5c;
const SPACES = 0x20202020;
/** Longer numbers are left to the scanner, which has a limit on digits. */
const MAX_DIGITS = 40;

/** Where a string of printable ASCII with no escapes ends. `start` is after its opening quote. */
export function plainStringEnd(view: DataView, start: number, end: number): number {
  for (let at = start; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    // A subtraction sets the high bit of a byte that is smaller. Its borrow can only flag the bytes after that one.
    const flags =
      (word | (word - SPACES) | ((word ^ QUOTES) - EACH_BYTE) | ((word ^ BACKSLASHES) - EACH_BYTE)) &
      HIGH_BITS;
    if (flags === 0) continue;
    const first = (31 - Math.clz32(flags & -flags)) >> 3;
    return ((word >> (8 * first)) & 0xff) === QUOTE ? at + first + 1 : -1;
  }
  return -1;
}

/** Where an integer with no sign ends. */
export function plainIntegerEnd(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
  const digits = at - start;
  if (digits === 0 || digits > MAX_DIGITS || at === end || (digits > 1 && bytes[start] === ZERO)) return -1;
  return bytes[at] === POINT || (bytes[at] | SPACE) === LOWER_E ? -1 : at;
}
