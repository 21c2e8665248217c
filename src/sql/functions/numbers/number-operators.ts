// The arithmetic operators on numbers: Spark's result types, and its errors in ANSI mode.
import { failData } from '../../../base/errors';
import * as integers from '../../../base/integer';
import type { Integer } from '../../../base/integer';
import { fitDecimal, rescale } from '../../runtime/decimals';
import { checkedIntegral, checkedLong } from '../../runtime/overflow';
import { callHelper, type Expr } from '../../tree';
import * as types from '../../types';
import type { DecimalType, IntegralType } from '../../types';
import { cast } from '../../typing/cast';
import { decimalTypeOf, widerType } from '../../typing/common-type';
import type { SqlSettings } from '../../typing/settings';

type Operation<T> = (a: T, b: T) => T;

export interface NumberOperator {
  /** The operation on integers. `/` has none, since it divides integers as doubles. */
  readonly exact?: (a: Integer, b: Integer, bits: number) => Integer;
  /** The operation on floats and doubles. For floats, `narrow` rounds an intermediate result. */
  readonly floating: (a: number, b: number, narrow?: (value: number) => number) => number;
  readonly decimal: (a: DecimalType, b: DecimalType) => { type: DecimalType; run: Operation<Integer> };
  /** The error code for a zero divisor. Where it is set, the right operand is evaluated first, as in Spark. */
  readonly zeroDivisorCode?: string;
}

/** Where a result needs over 38 digits, Spark drops digits after the point, but keeps at least six. */
function adjustedDecimalType(precision: number, scale: number): DecimalType {
  if (precision <= types.MAX_PRECISION) return types.decimalType(precision, scale);
  return types.decimalType(
    types.MAX_PRECISION,
    Math.max(types.MAX_PRECISION - (precision - scale), Math.min(scale, 6)),
  );
}

/** Builds a decimal operation that first brings both operands to the larger scale. */
function atCommonScale(
  operation: Operation<Integer>,
  wholeDigits: Operation<number>,
): NumberOperator['decimal'] {
  return (a, b) => {
    const scale = Math.max(a.scale, b.scale);
    const type = adjustedDecimalType(
      wholeDigits(a.precision - a.scale, b.precision - b.scale) + scale,
      scale,
    );
    return {
      type,
      run: (x, y) =>
        fitDecimal(operation(rescale(x, a.scale, scale), rescale(y, b.scale, scale)), scale, type),
    };
  };
}

const withCarry = (a: number, b: number): number => Math.max(a, b) + 1;

export const PLUS: NumberOperator = {
  exact: integers.add,
  floating: (a, b) => a + b,
  decimal: atCommonScale(integers.add, withCarry),
};

export const MINUS: NumberOperator = {
  exact: integers.subtract,
  floating: (a, b) => a - b,
  decimal: atCommonScale(integers.subtract, withCarry),
};

export const TIMES: NumberOperator = {
  exact: integers.multiply,
  floating: (a, b) => a * b,
  decimal(a, b) {
    const type = adjustedDecimalType(a.precision + b.precision + 1, a.scale + b.scale);
    return { type, run: (x, y) => fitDecimal(integers.multiply(x, y), a.scale + b.scale, type) };
  },
};

export const DIVIDED_BY: NumberOperator = {
  floating: (a, b) => a / b,
  decimal(a, b) {
    const scale = Math.max(6, a.scale + b.precision + 1);
    const type = adjustedDecimalType(a.precision - a.scale + b.scale + scale, scale);
    const run: Operation<Integer> = (x, y) => {
      const dividend = rescale(x, 0, b.scale + type.scale);
      return fitDecimal(
        integers.divideRounding(dividend, rescale(y, 0, a.scale), 'half-up'),
        type.scale,
        type,
      );
    };
    return { type, run };
  },
  zeroDivisorCode: 'DIVIDE_BY_ZERO',
};

export const REMAINDER: NumberOperator = {
  exact: integers.remainder,
  floating: (a, b) => a % b,
  decimal: atCommonScale(integers.remainder, Math.min),
  zeroDivisorCode: 'REMAINDER_BY_ZERO',
};

function positiveRemainder(a: Integer, b: Integer, bits?: number): Integer {
  const rest = integers.remainder(a, b);
  if (rest >= 0) return rest;
  const sum = integers.add(rest, b);
  // Two negatives can overflow Java's int or long, which Spark does not check.
  const wraps = b < 0 && bits !== undefined && bits >= 32;
  return integers.remainder(wraps ? integers.wrap(sum, bits) : sum, b);
}

export const POSITIVE_REMAINDER: NumberOperator = {
  exact: positiveRemainder,
  floating: (a, b, narrow = Number) => (a % b < 0 ? narrow((a % b) + b) % b : a % b),
  decimal: atCommonScale(positiveRemainder, Math.min),
  zeroDivisorCode: 'REMAINDER_BY_ZERO',
};

function overflowCode({ kind }: IntegralType): string {
  return kind === 'int' || kind === 'bigint' ? 'ARITHMETIC_OVERFLOW' : 'BINARY_ARITHMETIC_OVERFLOW';
}

/** Undefined where the operands are not numbers. */
export function applyToNumbers(
  operator: NumberOperator,
  left: Expr,
  right: Expr,
  settings: SqlSettings,
): Expr | undefined {
  let type = widerType(left.type, right.type);
  const dividesNull = !operator.exact && left.type.kind === 'void' && type?.kind === 'decimal';
  if (type?.kind === 'void' || dividesNull) type = types.DOUBLE;
  if (!type || !types.isNumeric(type)) return undefined;
  const operands = [left, right].map((operand) => {
    const keepsItsDigits = type.kind === 'decimal' && operand.type.kind !== 'void';
    return cast(operand, keepsItsDigits ? decimalTypeOf(operand) : type, settings);
  });

  const { exact, floating, zeroDivisorCode } = operator;
  if (type.kind === 'decimal') {
    const result = operator.decimal(decimalTypeOf(operands[0]), decimalTypeOf(operands[1]));
    return binary(result.type, result.run, operands, zeroDivisorCode);
  }
  if (exact && types.isIntegral(type)) {
    const kind = type.kind;
    const code = overflowCode(type);
    const bits = types.INTEGRAL_BITS[type.kind];
    return binary(
      type,
      (a: Integer, b: Integer) => checkedIntegral(exact(a, b, bits), kind, code),
      operands,
      zeroDivisorCode,
    );
  }
  if (exact && type.kind === 'float') {
    return binary(
      type,
      (a: number, b: number) => Math.fround(floating(a, b, Math.fround)),
      operands,
      zeroDivisorCode,
    );
  }
  return binary(
    types.DOUBLE,
    floating,
    operands.map((operand) => cast(operand, types.DOUBLE, settings)),
    zeroDivisorCode,
  );
}

/** `div` on integers, decimals and ANSI intervals. Undefined for other types. */
export function integralDivide(left: Expr, right: Expr, settings: SqlSettings): Expr | undefined {
  const common = widerType(left.type, right.type);
  const type = common && (common.kind === 'void' || types.isIntegral(common)) ? types.BIGINT : common;
  if (!type || !(type.kind === 'bigint' || type.kind === 'decimal' || types.isAnsiInterval(type)))
    return undefined;
  const operands = [left, right].map((operand) =>
    type.kind === 'decimal' && operand.type.kind !== 'void' ? operand : cast(operand, type, settings),
  );
  const [a, b] = operands.map(({ type }) => (type.kind === 'decimal' ? type.scale : 0));
  const quotient = (x: Integer, y: Integer): Integer => integers.divide(rescale(x, 0, b), rescale(y, 0, a));
  // Spark checks the quotient for overflow only for integers. For the other types it keeps the low bits.
  const bits = type.kind === 'year-month' ? 32 : 64;
  const run: Operation<Integer> =
    type.kind === 'bigint'
      ? (x, y) => checkedLong(quotient(x, y))
      : (x, y) => integers.wrap(quotient(x, y), bits);
  return binary(types.BIGINT, run, operands, 'DIVIDE_BY_ZERO');
}

function binary<T extends Integer>(
  type: types.SqlType,
  run: Operation<T>,
  [left, right]: Expr[],
  zeroDivisorCode?: string,
): Expr {
  if (!zeroDivisorCode) return callHelper(type, run, [left, right]);
  const divideBy = (divisor: T, dividend: T): T =>
    divisor === 0
      ? failData(zeroDivisorCode, 'division by zero; try_divide and try_mod give null instead')
      : run(dividend, divisor);
  return callHelper(type, divideBy, [right, left]);
}
