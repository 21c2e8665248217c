// Spark takes these from Java's StrictMath, which fixes every bit of a result by fdlibm's methods.
// V8 uses the same methods for most functions, but differs in the last bit for the ones here.

const view = new DataView(new ArrayBuffer(8));

function highWord(value: number): number {
  view.setFloat64(0, value);
  return view.getInt32(0);
}

function fromHighWord(word: number): number {
  view.setInt32(0, word);
  view.setInt32(4, 0);
  return view.getFloat64(0);
}

/** The first 21 bits, so that the product of two is exact. */
const head = (value: number): number => fromHighWord(highWord(value));

const powerOfTwo = (exponent: number): number => fromHighWord((exponent + 1023) << 20);

/** In two steps, as the factor alone may be out of range. */
const timesPowerOfTwo = (value: number, exponent: number): number =>
  value * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));

const polynomial = (x: number, coefficients: readonly number[]): number =>
  coefficients.reduceRight((sum, coefficient) => coefficient + x * sum);

const SMALLEST_NORMAL = powerOfTwo(-1022);

export function exp(x: number): number {
  return x === 1 ? 2.7182818284590455 : Math.exp(x);
}

export function cosh(x: number): number {
  return Math.abs(x) === 1 ? 0.5 * exp(1) + 0.5 / exp(1) : Math.cosh(x);
}

export function tanh(x: number): number {
  if (Math.abs(x) < 2 ** -55 || !(Math.abs(x) < 1)) return Math.tanh(x);
  const lessOne = Math.expm1(-2 * Math.abs(x));
  return (Math.sign(x) * -lessOne) / (lessOne + 2);
}

export function atan2(y: number, x: number): number {
  const angle = Math.atan2(y, x);
  const isSteep = (highWord(Math.abs(y)) - highWord(Math.abs(x))) >> 20 > 60;
  // Just left of the vertical, fdlibm lands one step past a right angle.
  return isSteep && x < 0 && Number.isFinite(y) ? Math.sign(y) * 1.5707963267948968 : angle;
}

export function cbrt(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  const x = Math.abs(value);
  const isTiny = x < SMALLEST_NORMAL;
  let root = fromHighWord(
    Math.trunc(highWord(isTiny ? x * 2 ** 54 : x) / 3) + (isTiny ? 696219795 : 715094163),
  );
  const ratio = 19 / 35 + ((root * root) / x) * root;
  root *= 5 / 14 + 45 / 28 / (ratio + 99 / 70 + -864 / 1225 / ratio);
  // From 20 bits, rounded up, one step of Newton's gives all 53.
  root = fromHighWord(highWord(root) + 1);
  const quotient = x / (root * root);
  return Math.sign(value) * (root + root * ((quotient - root) / (root + root + quotient)));
}

export function hypot(x: number, y: number): number {
  const [larger, smaller] = [Math.max(Math.abs(x), Math.abs(y)), Math.min(Math.abs(x), Math.abs(y))];
  if (!Number.isFinite(larger) || smaller === 0) return Math.hypot(x, y);
  if (highWord(larger) - highWord(smaller) > 60 << 20) return larger + smaller;
  const scale = larger > 1e150 ? 600 : smaller < 1e-150 ? -700 : 0;
  const [a, b] = [larger * powerOfTwo(-scale), smaller * powerOfTwo(-scale)];
  const square =
    a - b > b
      ? head(a) * head(a) - (b * -b - (a - head(a)) * (a + head(a)))
      : head(2 * a) * head(b) -
        ((a - b) * (b - a) - (head(2 * a) * (b - head(b)) + (2 * a - head(2 * a)) * b));
  return Math.sqrt(square) * powerOfTwo(scale);
}

const LOG_SERIES = [
  0.5999999999999946, 0.4285714285785502, 0.33333332981837743, 0.272728123808534, 0.23066074577556175,
  0.20697501780033842,
];
const EXP_SERIES = [
  0.16666666666666602, -0.0027777777777015593, 6.613756321437934e-5, -1.6533902205465252e-6,
  4.1381367970572385e-8,
];

/** A number with more bits than a double has, as a short head and the rest. */
type Split = readonly [head: number, tail: number];

const TWO_THIRDS_OVER_LN2: Split = [0.9617967009544373, -7.028461650952758e-9];
const LOG2_OF_THREE_HALVES: Split = [0.5849624872207642, 1.350039202129749e-8];
const LN2: Split = [0.6931471824645996, -1.904654299957768e-9];

export function pow(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (exponent === -1) return 1 / base;
  const estimate = base ** exponent;
  const magnitude = Math.abs(estimate);
  const isSpecial = exponent === 0.5 || exponent === 1 || Math.abs(exponent) > 2 ** 31;
  if (isSpecial || magnitude === 0 || magnitude === 1 || !Number.isFinite(magnitude)) return estimate;
  const [log, logTail] = preciseLog2(Math.abs(base));
  const power = preciseExp2(head(exponent) * log, (exponent - head(exponent)) * log + exponent * logTail);
  return Math.sign(estimate) * power;
}

function preciseLog2(value: number): Split {
  const shift = value < SMALLEST_NORMAL ? 53 : 0;
  const word = highWord(value * powerOfTwo(shift));
  // The value is brought near 1 or 1.5, where the series in (x - centre) / (x + centre) is short.
  const fraction = word & 0xfffff;
  const twos = (word >> 20) - 1023 - shift + Number(fraction >= 0xbb67a);
  const isMiddle = fraction > 0x3988e && fraction < 0xbb67a;
  const [centre, centreLog, centreLogTail] = isMiddle ? [1.5, ...LOG2_OF_THREE_HALVES] : [1, 0, 0];
  const x = timesPowerOfTwo(value, -twos);

  const reciprocal = 1 / (x + centre);
  const ratio = (x - centre) * reciprocal;
  const ratioHead = head(ratio);
  const sumHead = fromHighWord(((highWord(x) >> 1) | 0x20000000) + 0x80000 + (Number(isMiddle) << 18));
  const ratioTail = reciprocal * (x - centre - ratioHead * sumHead - ratioHead * (x - (sumHead - centre)));

  const square = ratio * ratio;
  const rest = square * square * polynomial(square, LOG_SERIES) + ratioTail * (ratioHead + ratio);
  const series = head(3 + ratioHead * ratioHead + rest);
  const seriesTail = rest - (series - 3 - ratioHead * ratioHead);
  const cross = ratioTail * series + seriesTail * ratio;
  const product = head(ratioHead * series + cross);
  const productTail = cross - (product - ratioHead * series);

  const [factor, factorTail] = TWO_THIRDS_OVER_LN2;
  const tail = factorTail * product + productTail * (factor + factorTail) + centreLogTail;
  const log = head(factor * product + tail + centreLog + twos);
  return [log, tail - (log - twos - centreLog - factor * product)];
}

function preciseExp2(power: number, powerTail: number): number {
  const sum = power + powerTail;
  const twos = Math.abs(head(sum)) > 0.5 ? Math.sign(sum) * Math.round(Math.abs(sum)) : 0;
  const fraction = head(powerTail + (power - twos));
  const tail = (powerTail - (fraction - (power - twos))) * Math.LN2 + fraction * LN2[1];
  const x = fraction * LN2[0] + tail;
  const xTail = tail - (x - fraction * LN2[0]);
  const reduced = x - x * x * polynomial(x * x, EXP_SERIES);
  return timesPowerOfTwo(1 - ((x * reduced) / (reduced - 2) - (xTail + x * xTail) - x), twos);
}
