import { failData } from '../../../base/errors';
import { fitsInt, fromBigInt, subtract, wrapToLong, type Integer } from '../../../base/integer';
import { convertBase, unsignedText } from '../../runtime/numbers';
import { callHelper } from '../../tree';
import { BIGINT, BOOLEAN, INT, INTEGRAL_BITS, isIntegral, STRING, TINYINT, type SqlType } from '../../types';
import { cast } from '../../typing/cast';
import { operandMismatch, unifyOperands } from '../../typing/common-type';
import { ANY, exactly, oneOf, INTEGRAL } from '../../typing/parameters';
import type { Examples, FunctionDefinition, FunctionFamily } from '../definition';

/** An operation's two implementations: for 32-bit values, and for 64-bit ones. */
type Implementations = readonly [(a: number, b: number) => number, (a: bigint, b: bigint) => bigint];

const widthOf = (type: SqlType): number => (isIntegral(type) ? INTEGRAL_BITS[type.kind] : 0);

function bitwise(
  name: string,
  doc: string,
  [narrow, wide]: Implementations,
  examples: Examples,
): FunctionDefinition {
  const run = (a: Integer, b: Integer): Integer =>
    fitsInt(a) && fitsInt(b) ? narrow(a, b) : fromBigInt(wide(BigInt(a), BigInt(b)));
  return {
    name,
    syntax: `a ${name} b`,
    takes: { a: ANY, b: ANY },
    returns: 'the wider integer',
    doc,
    examples,
    build([a, b], settings) {
      const operands = unifyOperands(a, b, settings);
      if (!operands || !INTEGRAL.has(operands[0].type)) return operandMismatch(name, a, b);
      return callHelper(operands[0].type.kind === 'void' ? INT : operands[0].type, run, operands);
    },
  };
}

function shift(
  name: string,
  symbol: string,
  doc: string,
  [narrow, wide]: Implementations,
  examples: Examples,
): FunctionDefinition {
  const onLong = (value: Integer, by: number): Integer => wrapToLong(wide(BigInt(value), BigInt(by & 63)));
  return {
    name,
    aliases: [symbol],
    takes: { value: oneOf(INT, BIGINT), bits: INT },
    returns: 'int or bigint',
    doc: `${doc} The count wraps around at the type’s width.`,
    examples,
    build: (args) => callHelper(args[0].type, args[0].type.kind === 'int' ? narrow : onLong, args),
  };
}

export const family: FunctionFamily = {
  title: 'Bits and bases',
  functions: [
    bitwise('&', 'The bits set in both.', [(a, b) => a & b, (a, b) => a & b], { '6 & 3': '2' }),
    bitwise('|', 'The bits set in either.', [(a, b) => a | b, (a, b) => a | b], { '6 | 3': '7' }),
    bitwise('^', 'The bits set in just one.', [(a, b) => a ^ b, (a, b) => a ^ b], { '6 ^ 3': '5' }),
    {
      name: '~',
      syntax: '~value',
      takes: { value: INTEGRAL },
      returns: 'the type of `value`',
      doc: 'Every bit flipped.',
      examples: { '~0': '-1' },
      build: ([value]) =>
        callHelper(isIntegral(value.type) ? value.type : INT, (x: Integer) => subtract(-1, x), [value]),
    },
    shift('shiftleft', '<<', 'Moves the bits up.', [(a, b) => a << b, (a, b) => a << b], { '1 << 4': '16' }),
    shift(
      'shiftright',
      '>>',
      'Moves the bits down, and keeps the sign.',
      [(a, b) => a >> b, (a, b) => a >> b],
      { '-16 >> 2': '-4' },
    ),
    shift(
      'shiftrightunsigned',
      '>>>',
      'Moves the bits down, and fills with zeros.',
      [(a, b) => (a >>> b) | 0, (a, b) => BigInt.asUintN(64, a) >> b],
      { '-1 >>> 28': '15' },
    ),
    {
      name: 'bit_count',
      takes: { value: exactly(INTEGRAL, BOOLEAN) },
      returns: 'int',
      doc: 'How many bits are set, among the 64 of the value as a bigint.',
      examples: { 'bit_count(7)': '3' },
      build([value], settings) {
        const count = (x: Integer): number => unsignedText(x, 2).replaceAll('0', '').length;
        return callHelper(INT, count, [cast(value, BIGINT, settings)]);
      },
    },
    {
      name: 'bit_get',
      aliases: ['getbit'],
      takes: { value: INTEGRAL, position: INT },
      returns: TINYINT,
      doc: 'One bit. The lowest is at position 0.',
      examples: { 'bit_get(4, 2)': '1' },
      prepare:
        (_, [{ type }]) =>
        (value: Integer, position: number) =>
          position >= 0 && position < widthOf(type)
            ? Number((BigInt(value) >> BigInt(position)) & 1n)
            : failData('INVALID_PARAMETER_VALUE', `${type.kind} has no bit at position ${position}`),
    },
    {
      name: 'bin',
      takes: { value: BIGINT },
      returns: STRING,
      doc: 'The binary digits, in two’s complement.',
      examples: { 'bin(13)': '1101' },
      run: (value: Integer) => unsignedText(value, 2),
    },
    {
      name: 'conv',
      takes: { digits: STRING, from: INT, to: INT },
      returns: STRING,
      nullWhen: 'there is no text, or a base is outside 2 to 36',
      doc: 'An unsigned 64-bit number in another base. With a negative `to`, the result has a sign.',
      examples: { "conv('ff', 16, 2)": '11111111', 'conv(-10, 10, -16)': '-A' },
      run: convertBase,
    },
  ],
};
