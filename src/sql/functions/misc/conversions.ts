import { unchanged } from '../../runtime/casts';
import { callHelper, constant, type Expr } from '../../tree';
import * as types from '../../types';
import type { SqlType } from '../../types';
import { cast, tryCast } from '../../typing/cast';
import { alternativesOf } from '../../typing/choices';
import { ANY } from '../../typing/parameters';
import type { FunctionDefinition, FunctionFamily } from '../definition';

/**
 * Makes a value that is only moved a computed value, so that it loses its type in the input schema. Otherwise an enum
 * or a uuid that is cast to a string would still be written as an enum or a uuid.
 */
function asComputed(expr: Expr): Expr {
  const isMoved = alternativesOf(expr).some(
    (one) => one.kind === 'input' || (one.kind === 'call' && one.move),
  );
  return isMoved && !types.isNested(expr.type) ? callHelper(expr.type, unchanged, [expr]) : expr;
}

export function castFunction(type: SqlType, argument: string, result: string): FunctionDefinition {
  return {
    name: type.kind,
    takes: { value: ANY },
    returns: types.typeName(type),
    doc: `The same as \`CAST(value AS ${type.kind.toUpperCase()})\`.`,
    examples: { [`${type.kind}(${argument})`]: result },
    build: ([value], settings) => asComputed(cast(value, type, settings)),
  };
}

// A cast's target type is passed as a second argument: a null constant of that type.
export const family: FunctionFamily = {
  title: 'Types',
  functions: [
    {
      name: '::',
      syntax: 'CAST(value AS type)',
      takes: { value: ANY, type: ANY },
      returns: 'the type',
      nulls: 'Null for null, and for NaN or an infinity as a decimal.',
      doc: 'Converts a value. Text that cannot be read, or a number that does not fit, is an error. It is also written `value::type`.',
      examples: { "CAST(' 42 ' AS INT)": '42', '1.255::DECIMAL(3, 2)': '1.26', 'CAST(-1.9 AS INT)': '-1' },
      build: ([value, target], settings) => asComputed(cast(value, target.type, settings)),
    },
    {
      name: 'try_cast',
      syntax: 'TRY_CAST(value AS type)',
      takes: { value: ANY, type: ANY },
      returns: 'the type',
      nulls: 'Null for null, and in place of an error.',
      doc: 'As `CAST`, with null for a value, an element or a field that cannot be converted.',
      examples: { "TRY_CAST('n/a' AS INT)": null, "TRY_CAST(array('1', 'x') AS ARRAY<INT>)": '[1, null]' },
      build: ([value, target], settings) => asComputed(tryCast(value, target.type, settings)),
    },
    castFunction(types.BOOLEAN, "'yes'", 'true'),
    castFunction(types.TINYINT, "'7'", '7'),
    castFunction(types.SMALLINT, 'true', '1'),
    castFunction(types.INT, '2.9', '2'),
    castFunction(types.BIGINT, "TIMESTAMP '1970-01-02'", '86400'),
    castFunction(types.FLOAT, '1 / 3', '0.33333334'),
    castFunction(types.DOUBLE, "'1e10'", '1.0E10'),
    castFunction(types.decimalType(10, 0), '2.5', '3'),
    castFunction(types.STRING, 'array(1, 2)', '[1, 2]'),
    castFunction(types.BINARY, "'abc'", 'abc'),
    castFunction(types.DATE, "'2024-2-9'", '2024-02-09'),
    castFunction(types.TIMESTAMP, '60', '1970-01-01 00:01:00'),
    {
      name: 'typeof',
      takes: { value: ANY },
      returns: 'string',
      nulls: 'Never null.',
      doc: 'The name of the value’s type. The value is not evaluated.',
      examples: { 'typeof(1.50 * 2)': 'decimal(5,2)' },
      build: ([value]) => constant(types.STRING, types.typeName(value.type)),
    },
  ],
};
