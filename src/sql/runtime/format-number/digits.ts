// Rounds and lays out a number's decimal digits as text, so that no count of places makes a huge integer.

/** A magnitude of 0.`digits` × 10^`point`. */
export interface Digits {
  readonly digits: string;
  readonly point: number;
}

export function withCommas(digits: string, size = 3): string {
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(end - size, 0), end));
  return groups.reverse().join(',');
}

function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/**
 * Keeps `length` digits, and drops trailing zeros, so that zero has no digits. At a tie, `roundsUp` decides,
 * given the digits that are kept.
 */
export function roundDigits(number: Digits, length: number, roundsUp: (kept: string) => boolean): Digits {
  const digits = length < 0 ? '' : withoutTrailingZeros(number.digits);
  const kept = digits.slice(0, length);
  const dropped = digits.slice(length);
  if (dropped === '5' ? !roundsUp(kept) : dropped < '5') {
    const rest = withoutTrailingZeros(kept);
    return { digits: rest, point: rest === '' ? 0 : number.point };
  }
  let last = kept.length - 1;
  while (last >= 0 && kept[last] === '9') last--;
  if (last < 0) return { digits: '1', point: number.point + 1 };
  return { digits: kept.slice(0, last) + String(Number(kept[last]) + 1), point: number.point };
}

/** The digits before the point, and those after it. Either may be empty. */
export function pointed({ digits, point }: Digits): [whole: string, fraction: string] {
  if (point <= 0) return ['', '0'.repeat(-point) + digits];
  return [digits.slice(0, point).padEnd(point, '0'), digits.slice(point)];
}
