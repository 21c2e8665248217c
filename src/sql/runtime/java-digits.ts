// The decimal digits that Java 17 gives a float or a double. They always read back as the same
// number, but are not always the fewest that do: it prints 2e23 as 1.9999999999999998E23.

/** The value is `d.ddd × 10^exponent`. */
export interface Digits {
  readonly digits: string;
  readonly exponent: number;
}

/** The value is `mantissa × 2^power`, and its neighbour above is one more in the mantissa. */
interface Binary {
  readonly mantissa: bigint;
  readonly power: number;
}

const view = new DataView(new ArrayBuffer(8));

export function binaryOf(magnitude: number, isFloat = false): Binary {
  if (isFloat) view.setFloat32(0, magnitude);
  else view.setFloat64(0, magnitude);
  const [bits, width, bias] = isFloat
    ? [BigInt(view.getUint32(0)), 23, 127]
    : [view.getBigUint64(0), 52, 1023];
  const biased = Number(bits >> BigInt(width));
  const leadingOne = biased === 0 ? 0n : 1n << BigInt(width);
  return { mantissa: BigInt.asUintN(width, bits) | leadingOne, power: Math.max(biased, 1) - bias - width };
}

/** Whether Java's digits for a double of this size are known to be JavaScript's. */
function hasShortestDigits(magnitude: number): boolean {
  return magnitude >= 1e-3 && magnitude < 2 ** 53;
}

/** `magnitude` is positive and finite. */
export function digitsOf(magnitude: number, isFloat = false): Digits {
  if (!isFloat && hasShortestDigits(magnitude)) {
    const [digits, exponent] = magnitude.toExponential().split('e');
    return { digits: digits.replace('.', ''), exponent: Number(exponent) };
  }
  const binary = binaryOf(magnitude, isFloat);
  return Number.isInteger(magnitude) && magnitude < 2 ** 63
    ? wholeDigits(BigInt(magnitude), binary.power)
    : generatedDigits(magnitude, binary);
}

function trimmed(digits: bigint, lastPlace: number): Digits {
  const text = String(digits);
  return { digits: text.replace(/0+$/, ''), exponent: lastPlace + text.length - 1 };
}

/** A whole number below 2^63 keeps every digit that is worth more than a quarter of its last bit. */
function wholeDigits(value: bigint, power: number): Digits {
  const dropped = power > 2 ? Math.floor((power - 2) * Math.log10(2)) : 0;
  const unit = 10n ** BigInt(dropped);
  return trimmed((value + unit / 2n) / unit, dropped);
}

const bitLength = (value: bigint): number => value.toString(2).length;
const fiveBits = (power: number): number => (power === 0 ? 0 : bitLength(5n ** BigInt(power)));

/** Steele and White's method: digits are made until the rest is within the margin of error. */
function generatedDigits(magnitude: number, { mantissa, power }: Binary): Digits {
  const zeros = bitLength(mantissa & -mantissa) - 1;
  const odd = mantissa >> BigInt(zeros);
  const topBit = power + bitLength(mantissa) - 1;
  // Java's estimate, from a straight line that lies above the logarithm.
  const leading = Number(mantissa) / 2 ** (bitLength(mantissa) - 1);
  let place = Math.floor((leading - 1.5) * 0.289529654 + 0.176091259 + topBit * 0.301029995663981);

  // The value, the unit of the first digit and the margin, scaled to the smallest whole numbers.
  const twos = [power + zeros, place, power - (odd === 1n ? 2 : 1)];
  const [valueTwos, unitTwos, marginTwos] = twos.map((count) => count - Math.min(...twos));
  const [valueFives, unitFives] = [Math.max(-place, 0), Math.max(place, 0)];
  let rest = (odd * 5n ** BigInt(valueFives)) << BigInt(valueTwos);
  let margin = (5n ** BigInt(valueFives)) << BigInt(marginTwos);
  const unit = (5n ** BigInt(unitFives)) << BigInt(unitTwos);
  // Where these fit an int or a long, Java computes in one, and its overflows show in the digits.
  const needed = Math.max(
    bitLength(odd) + valueTwos + fiveBits(valueFives),
    unitTwos + 1 + fiveBits(unitFives + 1),
  );
  const word = needed < 32 ? 32 : needed < 64 ? 64 : undefined;

  let digits = 0n;
  for (let isFirst = true; ; isFirst = false, place--) {
    digits = digits * 10n + rest / unit;
    rest = (rest % unit) * 10n;
    margin = word ? BigInt.asIntN(word, margin * 10n) : margin * 10n;
    const canStop = margin <= 0n || rest < margin;
    const canRoundUp =
      margin <= 0n || (word ? BigInt.asIntN(word, rest + margin) > 10n * unit : rest + margin >= 10n * unit);
    const first = digits === 0n && !canRoundUp ? place - 1 : place;
    // Scientific notation has two digits at least.
    if (!(canStop || canRoundUp) || (isFirst && (first < -3 || first >= 8))) continue;
    const pastHalf = 2n * rest - 10n * unit;
    const roundsUp = canRoundUp && (!canStop || pastHalf > 0n || (pastHalf === 0n && digits % 2n === 1n));
    return trimmed(digits + BigInt(roundsUp), place);
  }
}
