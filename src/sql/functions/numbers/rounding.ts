import type { Integer, Rounding } from '../../../base/integer';
import { SqlError } from '../../errors';
import { fitDecimal, rescale } from '../../runtime/decimals';
import { roundDouble, roundFloat, doubleToLong } from '../../runtime/numbers';
import { checkedIntegral } from '../../runtime/overflow';
import { callHelper, constant, type Expr } from '../../tree';
import {
  BIGINT,
  decimalType,
  digitsOf,
  DOUBLE,
  INT,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  STRING,
  type DecimalType,
} from '../../types';
import { cast } from '../../typing/cast';
import { asDecimalType } from '../../typing/common-type';
import { ANY, exactly, NUMBER } from '../../typing/parameters';
import { constantValue, type Examples, type FunctionDefinition, type FunctionFamily } from '../definition';

/** No number has a digit this far from the point, so a larger count of places gives the same result. */
const MAX_PLACES = 400;

/** A string is not cast here, since its target type depends on whether `places` is given. */
const ANY_NUMBER = { ...exactly(NUMBER, STRING), name: 'number' };

function rounded(value: Expr, wanted: number, rounding: Rounding): Expr {
  const { type } = value;
  const places = Math.max(-MAX_PLACES, Math.min(wanted, MAX_PLACES));
  if (type.kind === 'decimal') return roundedDecimal(value, type, places, rounding);
  if (!isIntegral(type)) {
    const round = type.kind === 'float' ? roundFloat : roundDouble;
    return callHelper(type, (x: number) => round(x, places, rounding), [value]);
  }
  const round = (x: Integer): Integer =>
    checkedIntegral(rescale(rescale(x, 0, places, rounding), places, 0), type.kind, 'ARITHMETIC_OVERFLOW');
  return places >= 0 ? value : callHelper(type, round, [value]);
}

function roundedDecimal(value: Expr, from: DecimalType, places: number, rounding: Rounding): Expr {
  const { scale } = from;
  const kept = Math.min(scale, places);
  // Rounding up can add a digit: 9.9 becomes 10.
  const whole = Math.max(digitsOf(from) - scale, -places) + 1;
  const type = decimalType(Math.min(whole + Math.max(kept, 0), MAX_PRECISION), Math.max(kept, 0));
  return callHelper(type, (x: Integer) => fitDecimal(rescale(x, scale, kept, rounding), kept, type), [value]);
}

function roundToNearest(
  name: string,
  rounding: Rounding,
  tie: string,
  examples: Examples,
): FunctionDefinition {
  return {
    name,
    takes: { value: NUMBER, 'places?': INT },
    returns: 'the type of `value`; a decimal gets the new scale',
    doc: `Rounds to a constant number of places, 0 unless given, and at a tie ${tie}. Negative places lie before the point.`,
    examples,
    build([value, given = constant(INT, 0)]) {
      const places = constantValue(given, 'the number of places') as number | null;
      const result = rounded(value, places ?? 0, rounding);
      return places === null ? constant(result.type, null) : result;
    },
  };
}

function floorOrCeil(name: string, rounding: 'floor' | 'ceiling', examples: Examples): FunctionDefinition {
  const whole = rounding === 'floor' ? Math.floor : Math.ceil;
  return {
    name,
    takes: { value: ANY_NUMBER, 'places?': ANY },
    returns: 'bigint; a decimal for a decimal, or with `places`',
    doc: `Rounds ${rounding === 'floor' ? 'down' : 'up'}, to a whole number or to a constant number of places.`,
    examples,
    build([value, places], settings) {
      const { type } = value;
      if (places) {
        if (places.kind !== 'constant' || places.type.kind !== 'int' || places.value === null) {
          throw new SqlError('NON_FOLDABLE_ARGUMENT', 'the number of places must be a constant int');
        }
        const exact = isNumeric(type) ? asDecimalType(type) : decimalType(MAX_PRECISION, 18);
        return rounded(cast(value, exact, settings), places.value as number, rounding);
      }
      if (type.kind === 'decimal') return type.scale === 0 ? value : rounded(value, 0, rounding);
      if (isIntegral(type)) return cast(value, BIGINT, settings);
      return callHelper(BIGINT, (x: number) => doubleToLong(whole(x)), [cast(value, DOUBLE, settings)]);
    },
  };
}

export const family: FunctionFamily = {
  title: 'Rounding',
  functions: [
    roundToNearest('round', 'half-up', 'away from zero', { 'round(2.5)': '3', 'round(1234, -2)': '1200' }),
    roundToNearest('bround', 'half-even', 'to the even digit', {
      'bround(2.5)': '2',
      'bround(0.135, 2)': '0.14',
    }),
    floorOrCeil('floor', 'floor', { 'floor(-0.1)': '-1', 'floor(3.149, 2)': '3.14' }),
    { ...floorOrCeil('ceil', 'ceiling', { 'ceil(0.1D)': '1' }), aliases: ['ceiling'] },
  ],
};
