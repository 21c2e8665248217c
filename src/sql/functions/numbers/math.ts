import type { Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { factorial, rint, widthBucket } from '../../runtime/numbers';
import { callHelper, constant, type Expr } from '../../tree';
import { BIGINT, DOUBLE, INT } from '../../types';
import { ANSI_INTERVAL, oneOf } from '../../typing/parameters';
import type { FunctionDefinition, FunctionFamily } from '../definition';

type Example = readonly [argument: string, result: string];

function ofDouble(
  name: string,
  doc: string,
  run: (x: number) => number,
  [x, result]: Example,
): FunctionDefinition {
  return { name, takes: { x: DOUBLE }, returns: DOUBLE, doc, examples: { [`${name}(${x})`]: result }, run };
}

function logarithm(
  name: string,
  doc: string,
  log: (x: number) => number,
  [x, result]: Example,
  above = 0,
): FunctionDefinition {
  return {
    name,
    takes: { x: DOUBLE },
    returns: DOUBLE,
    nullWhen: `\`x\` is ${above} or less`,
    doc,
    examples: { [`${name}(${x})`]: result },
    run: (value: number) => (value <= above ? null : log(value)),
  };
}

function mathConstant(name: string, doc: string, value: number): FunctionDefinition {
  const examples = { [`${name}()`]: String(value) };
  return { name, takes: {}, returns: 'double', doc, examples, build: () => constant(DOUBLE, value) };
}

function logInBase(base: number, x: number): number | null {
  return base <= 0 || x <= 0 ? null : Math.log(x) / Math.log(base);
}

const DOUBLE_OR_INTERVAL = oneOf(DOUBLE, ANSI_INTERVAL);

export function refuseSeed(seed: Expr | undefined): void {
  if (!seed) return;
  throw new SqlError(
    'UNSUPPORTED_FEATURE',
    'a seed is not supported, as records have no fixed order across threads; for a repeatable sample, use hash',
  );
}

export const family: FunctionFamily = {
  title: 'Mathematics',
  functions: [
    {
      name: 'power',
      aliases: ['pow'],
      takes: { base: DOUBLE, exponent: DOUBLE },
      returns: DOUBLE,
      doc: 'The base raised to the exponent.',
      examples: { 'power(2, 10)': '1024.0' },
      run: Math.pow,
    },
    ofDouble('sqrt', 'The square root, or NaN below zero.', Math.sqrt, ['2.25', '1.5']),
    ofDouble('cbrt', 'The cube root.', Math.cbrt, ['-27', '-3.0']),
    ofDouble('exp', 'e to the power of `x`.', Math.exp, ['0', '1.0']),
    ofDouble('expm1', '`exp(x) - 1`, precise near zero.', Math.expm1, ['0', '0.0']),
    logarithm('ln', 'The natural logarithm.', Math.log, ['1', '0.0']),
    logarithm('log10', 'The logarithm in base 10.', Math.log10, ['1000', '3.0']),
    logarithm('log2', 'The logarithm in base 2.', (x) => Math.log(x) / Math.LN2, ['8', '3.0']),
    logarithm('log1p', '`ln(1 + x)`, precise near zero.', Math.log1p, ['0', '0.0'], -1),
    {
      name: 'log',
      syntax: 'log([base, ]x)',
      takes: { x: DOUBLE, 'other?': DOUBLE },
      returns: 'double',
      nulls: 'Null where an argument is null, or 0 or less.',
      doc: 'The logarithm in a base, or the natural one.',
      examples: { 'log(2, 32)': '5.0', 'log(0)': null },
      build: (args) =>
        callHelper(DOUBLE, logInBase, args.length === 2 ? args : [constant(DOUBLE, Math.E), ...args], {
          returnsNull: true,
        }),
    },
    ofDouble('sin', 'The sine of an angle in radians.', Math.sin, ['pi() / 2', '1.0']),
    ofDouble('cos', 'The cosine.', Math.cos, ['0', '1.0']),
    ofDouble('tan', 'The tangent.', Math.tan, ['0', '0.0']),
    ofDouble('cot', '`1 / tan(x)`.', (x) => 1 / Math.tan(x), ['0', 'Infinity']),
    ofDouble('sec', '`1 / cos(x)`.', (x) => 1 / Math.cos(x), ['0', '1.0']),
    ofDouble('csc', '`1 / sin(x)`.', (x) => 1 / Math.sin(x), ['pi() / 2', '1.0']),
    ofDouble('asin', 'The inverse sine, in radians.', Math.asin, ['2', 'NaN']),
    ofDouble('acos', 'The inverse cosine.', Math.acos, ['1', '0.0']),
    ofDouble('atan', 'The inverse tangent.', Math.atan, ['1', '0.7853981633974483']),
    {
      name: 'atan2',
      takes: { y: DOUBLE, x: DOUBLE },
      returns: DOUBLE,
      doc: 'The angle of the point (x, y), in radians.',
      examples: { 'atan2(0, -1)': '3.141592653589793' },
      // Adding zero turns -0 into 0, as Spark does.
      run: (y: number, x: number) => Math.atan2(y + 0, x + 0),
    },
    ofDouble('sinh', 'The hyperbolic sine.', Math.sinh, ['0', '0.0']),
    ofDouble('cosh', 'The hyperbolic cosine.', Math.cosh, ['0', '1.0']),
    ofDouble('tanh', 'The hyperbolic tangent.', Math.tanh, ['100', '1.0']),
    ofDouble('asinh', 'The inverse hyperbolic sine.', Math.asinh, ['0', '0.0']),
    ofDouble('acosh', 'The inverse hyperbolic cosine.', Math.acosh, ['1', '0.0']),
    ofDouble('atanh', 'The inverse hyperbolic tangent.', (x) => 0.5 * (Math.log1p(x) - Math.log1p(-x)), [
      '1',
      'Infinity',
    ]),
    ofDouble('degrees', 'Radians as degrees.', (x) => x * (180 / Math.PI), ['pi()', '180.0']),
    ofDouble('radians', 'Degrees as radians.', (x) => x * (Math.PI / 180), ['180', '3.141592653589793']),
    {
      name: 'hypot',
      takes: { x: DOUBLE, y: DOUBLE },
      returns: DOUBLE,
      doc: '`sqrt(x * x + y * y)`, without overflow on the way.',
      examples: { 'hypot(3, 4)': '5.0' },
      run: Math.hypot,
    },
    mathConstant('pi', 'The number π.', Math.PI),
    mathConstant('e', 'Euler’s number.', Math.E),
    ofDouble('rint', 'The nearest whole number, and at a tie the even one.', rint, ['2.5', '2.0']),
    {
      name: 'sign',
      aliases: ['signum'],
      takes: { value: DOUBLE_OR_INTERVAL },
      returns: DOUBLE,
      doc: '-1.0, 0.0 or 1.0, for a number or an interval.',
      examples: { 'sign(-40)': '-1.0' },
      prepare: (_, [{ type }]) =>
        type.kind === 'double' ? Math.sign : (length: Integer) => Math.sign(Number(length)) + 0,
    },
    {
      name: 'factorial',
      takes: { n: INT },
      returns: BIGINT,
      nullWhen: '`n` is outside 0 to 20',
      doc: 'The product of 1 to `n`.',
      examples: { 'factorial(5)': '120' },
      run: factorial,
    },
    {
      name: 'width_bucket',
      takes: { value: DOUBLE_OR_INTERVAL, start: DOUBLE_OR_INTERVAL, end: DOUBLE_OR_INTERVAL, count: BIGINT },
      returns: BIGINT,
      nullWhen: 'the count is not positive, the range is empty or infinite, or the value is NaN',
      doc: 'Which of `count` equal parts of a range holds the value: 0 before the range, and `count + 1` after it.',
      examples: { 'width_bucket(35, 0, 100, 10)': '4' },
      prepare(_, [value, start, end]) {
        if (value.type.kind === start.type.kind && value.type.kind === end.type.kind) return widthBucket;
        throw new SqlError(
          'DATATYPE_MISMATCH',
          'the value and the range must be all numbers, or all intervals of one kind',
        );
      },
    },
    {
      name: 'rand',
      aliases: ['random'],
      takes: { 'seed?': BIGINT },
      syntax: 'rand()',
      returns: DOUBLE,
      doc: 'A random number from 0 up to 1. A record that is processed again gets another.',
      examples: { 'rand() < 1': 'true' },
      prepare(_, [seed]) {
        refuseSeed(seed);
        return Math.random;
      },
    },
  ],
};
