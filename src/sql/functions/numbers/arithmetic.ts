import { abs, negate, type Integer } from '../../../base/integer';
import { checkedIntegral, intervalCheckFor } from '../../runtime/overflow';
import { callHelper, tryOrNull, type Expr } from '../../tree';
import { isDatetime, isFloating, isIntegral, isInterval } from '../../types';
import { operandMismatch } from '../../typing/common-type';
import { ANSI_INTERVAL, ANY, ANY_INTERVAL, NUMBER, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import type { Examples, FunctionDefinition, FunctionFamily } from '../definition';
import { scaleInterval } from '../time/interval-scaling';
import { addTimes, negatedInterval, subtractTimes } from '../time/time-operators';
import * as numbers from './number-operators';

type Build = (args: readonly Expr[], settings: SqlSettings) => Expr;
type Resolve = (left: Expr, right: Expr, settings: SqlSettings) => Expr | undefined;

function operator(symbol: string, onNumbers: numbers.NumberOperator, onTimes?: Resolve): Build {
  return ([left, right], settings) => {
    const isTemporal = [left, right].some(
      ({ type }) => isDatetime(type) || isInterval(type) || type.kind === 'time',
    );
    const result = isTemporal
      ? onTimes?.(left, right, settings)
      : numbers.applyToNumbers(onNumbers, left, right, settings);
    return result ?? operandMismatch(symbol, left, right);
  };
}

const plus = operator('+', numbers.PLUS, addTimes);
const minus = operator('-', numbers.MINUS, subtractTimes);
const times = operator('*', numbers.TIMES, (left, right, settings) => {
  const interval = isInterval(left.type) ? left : right;
  const factor = isInterval(left.type) ? right : left;
  return isInterval(interval.type) ? scaleInterval(interval, '*', factor, settings) : undefined;
});
const dividedBy = operator('/', numbers.DIVIDED_BY, (left, right, settings) =>
  isInterval(left.type) ? scaleInterval(left, '/', right, settings) : undefined,
);
const remainder = operator('%', numbers.REMAINDER);

/** Builds negation or abs, which overflow for the smallest value of an integer type. */
function signChange(
  value: Expr,
  exact: (value: Integer) => Integer,
  floating: (value: number) => number,
): Expr {
  const { type } = value;
  if (!isIntegral(type)) return callHelper(type, isFloating(type) ? floating : exact, [value]);
  return callHelper(
    type,
    (integer: Integer) => checkedIntegral(exact(integer), type.kind, 'ARITHMETIC_OVERFLOW'),
    [value],
  );
}

function tryVariant(name: string, symbol: string, build: Build, examples: Examples): FunctionDefinition {
  return {
    name,
    takes: { a: ANY, b: ANY },
    returns: `as \`a ${symbol} b\``,
    nulls: 'Null for a null argument, and in place of an error.',
    doc: `\`a ${symbol} b\`, or null where that fails.`,
    examples,
    build(args, settings) {
      const result = build(args, settings);
      // Next to a column, Spark folds a constant operand at compile time, where try_ does not catch its
      // error.
      if (result.kind === 'failure' && args.some(({ kind }) => kind !== 'constant' && kind !== 'failure'))
        return result;
      // Unless both operands are numbers, Spark also catches errors raised inside the operands.
      if (!args.every(({ type }) => NUMBER.has(type))) return tryOrNull([], result);
      if (symbol !== '/' && symbol !== '%') return tryOrNull(args, result);
      // The divisor comes first, and if it is zero the dividend is not evaluated.
      const divisor = callHelper(args[1].type, nullForZero, [args[1]], { returnsNull: true });
      return tryOrNull([divisor, args[0]], result);
    },
  };
}

function nullForZero(value: Integer): Integer | null {
  return value === 0 ? null : value;
}

export const family: FunctionFamily = {
  title: 'Arithmetic',
  functions: [
    {
      name: '+',
      syntax: 'a + b',
      takes: { a: ANY, b: ANY },
      returns: 'the wider number or interval, or the type that was moved',
      doc:
        'Adds numbers, intervals, days to a date, or an interval to a date, a timestamp or a string. Months and ' +
        'whole days move the wall clock, and month ends clamp. A date plus hours is a timestamp.',
      examples: {
        "DATE '2024-01-31' + INTERVAL 1 MONTH": '2024-02-29',
        "TIMESTAMP '2020-01-01 08:00' + INTERVAL '2-3' YEAR TO MONTH": '2022-04-01 08:00:00',
        '1.5 + 2': '3.5',
      },
      build: plus,
    },
    {
      name: '-',
      syntax: 'a - b',
      takes: { a: ANY, b: ANY },
      returns: 'as `+`, or an interval for two dates or timestamps',
      doc: 'Subtracts what `+` adds, or one date or timestamp from another.',
      examples: { "DATE '2024-03-01' - DATE '2024-02-01'": "INTERVAL '29' DAY" },
      build: minus,
    },
    {
      name: '*',
      syntax: 'a * b',
      takes: { a: ANY, b: ANY },
      returns: 'a number or an interval',
      doc: 'Multiplies two numbers, or an interval and a number.',
      examples: { '19.99 * 3': '59.97', 'INTERVAL 90 MINUTES * 2': "INTERVAL '0 03:00:00' DAY TO SECOND" },
      build: times,
    },
    {
      name: '/',
      syntax: 'a / b',
      takes: { a: ANY, b: ANY },
      returns: 'double, a decimal or an interval',
      doc: 'Divides a number or an interval by a number. Integers divide as doubles, and zero is an error.',
      examples: { '7 / 2': '3.5' },
      build: dividedBy,
    },
    {
      name: 'div',
      syntax: 'a div b',
      takes: { a: ANY, b: ANY },
      returns: 'bigint',
      doc: 'Divides integers, decimals or intervals, and drops the fraction.',
      examples: { '-7 div 2': '-3', 'INTERVAL 1 DAY div INTERVAL 5 HOURS': '4' },
      build: ([a, b], settings) => numbers.integralDivide(a, b, settings) ?? operandMismatch('div', a, b),
    },
    {
      name: '%',
      aliases: ['mod'],
      syntax: 'a % b',
      takes: { a: ANY, b: ANY },
      returns: 'the wider number',
      doc: 'The remainder, with the sign of `a`.',
      examples: { '-7 % 3': '-1' },
      build: remainder,
    },
    {
      name: 'pmod',
      takes: { a: ANY, b: ANY },
      returns: 'the wider number',
      doc: 'The remainder, never negative for a positive `b`.',
      examples: { 'pmod(-7, 3)': '2' },
      build: operator('pmod', numbers.POSITIVE_REMAINDER),
    },
    {
      name: 'negative',
      takes: { value: oneOf(NUMBER, ANY_INTERVAL) },
      returns: 'the type of `value`',
      doc: 'The same as `-value`.',
      examples: { '-INTERVAL 2 DAYS': "INTERVAL '-2' DAY" },
      build: ([value]) =>
        isInterval(value.type) ? negatedInterval(value) : signChange(value, negate, (x) => -x),
    },
    {
      name: 'positive',
      takes: { value: oneOf(NUMBER, ANY_INTERVAL) },
      returns: 'the type of `value`',
      doc: 'The same as `+value`: the value itself.',
      examples: { 'positive(-1)': '-1' },
      build: ([value]) => (value.kind === 'constant' ? { ...value, literal: false } : value),
    },
    {
      name: 'abs',
      takes: { value: oneOf(NUMBER, ANSI_INTERVAL) },
      returns: 'the type of `value`',
      doc: 'The value without its sign.',
      examples: { 'abs(-1.50)': '1.50' },
      build([value]) {
        if (!isInterval(value.type)) return signChange(value, abs, Math.abs);
        const checked = intervalCheckFor(value.type);
        return callHelper(value.type, (length: Integer) => checked(abs(length)), [value]);
      },
    },
    tryVariant('try_add', '+', plus, { 'try_add(2147483647, 1)': null }),
    tryVariant('try_subtract', '-', minus, { 'try_subtract(-2147483648, 1)': null }),
    tryVariant('try_multiply', '*', times, { 'try_multiply(65536, 65536)': null }),
    tryVariant('try_divide', '/', dividedBy, { 'try_divide(1, 0)': null }),
    tryVariant('try_mod', '%', remainder, { 'try_mod(1, 0)': null }),
  ],
};
