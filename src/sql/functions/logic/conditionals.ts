import { failData, quote } from '../../../base/errors';
import { SqlError } from '../../errors';
import { minOrMax } from '../../runtime/ordering';
import { callHelper, caseOf, coalesce, reduceBalanced, constant, isNull, not, type Expr } from '../../tree';
import { BOOLEAN, DOUBLE, FLOAT, INT, STRING, VOID } from '../../types';
import { cast } from '../../typing/cast';
import { withoutStringPromotion, unify } from '../../typing/common-type';
import { ANY, exactly, oneOf } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { allArguments, type Examples, type FunctionDefinition, type FunctionFamily } from '../definition';
import { compare, orderingOf } from './comparisons';

const NULL = constant(VOID, null);
const ZERO: Expr = { kind: 'constant', type: INT, nullable: false, value: 0, literal: true };
const COMMON_TYPE = 'the type that holds all results';

/** `args` alternates conditions and results, and may end with the ELSE result. */
export function caseWhen(args: readonly Expr[], settings: SqlSettings): Expr {
  const tests = args.filter((_, i) => i % 2 === 0 && i < args.length - 1);
  if (tests.some(({ type }) => type.kind !== 'boolean' && type.kind !== 'void')) {
    throw new SqlError('DATATYPE_MISMATCH', 'a condition must be boolean');
  }
  const written = [...tests.map((_, i) => args[2 * i + 1]), args[2 * tests.length] ?? NULL];
  const results = unify(written, 'the results', settings);
  return caseOf(
    tests.map((when, i) => ({ when, then: results[i] })),
    results[tests.length],
  );
}

function firstNonNull(values: readonly Expr[], settings: SqlSettings): Expr {
  return coalesce(unify(values, 'the values', settings));
}

function nullIf([value, other]: readonly Expr[], settings: SqlSettings): Expr {
  return caseWhen([compare('=', value, other, settings), NULL, value], settings);
}

function extreme(name: string, sign: number, examples: Examples): FunctionDefinition {
  return {
    name,
    takes: { a: ANY, b: ANY, '...more': ANY },
    returns: 'the type that holds all values',
    nulls: 'Nulls are skipped. Null only if all are.',
    doc: `The ${name} of the values.`,
    examples,
    moves: allArguments,
    build(args, settings) {
      const values = unify(args, `the values of ${name}`, settings, withoutStringPromotion);
      const better = minOrMax(orderingOf(values[0].type), sign);
      return reduceBalanced(values, (a, b) =>
        callHelper(a.type, better, [a, b], { acceptsNulls: true, returnsNull: a.nullable && b.nullable }),
      );
    },
  };
}

function raise(message: string | null): never {
  return failData('USER_RAISED_EXCEPTION', message === null ? 'an error was raised' : quote(message));
}

const raiseError = (message: Expr): Expr => callHelper(VOID, raise, [message], { acceptsNulls: true });

const FLOATING = oneOf(DOUBLE, FLOAT);

export const family: FunctionFamily = {
  title: 'Conditions and nulls',
  functions: [
    {
      name: 'case',
      syntax: 'CASE [value] WHEN test THEN result ... [ELSE result] END',
      takes: { test: BOOLEAN, result: ANY, '...more': ANY },
      returns: COMMON_TYPE,
      nulls: 'A null test is not true. Without ELSE, null where no test is true.',
      doc: 'The result after the first test that is true, or that equals `value`. No other result is evaluated.',
      examples: { "CASE WHEN 1 > 2 THEN 'a' ELSE 'b' END": 'b', "CASE 2 WHEN 1 THEN 'a' END": null },
      build: caseWhen,
    },
    {
      name: 'if',
      takes: { test: exactly(BOOLEAN), then: ANY, otherwise: ANY },
      returns: COMMON_TYPE,
      nulls: 'A null test is not true.',
      doc: 'One of two values. The other is not evaluated.',
      examples: { 'if(1 < 2, 1, 1 / 0)': '1.0' },
      build: caseWhen,
    },
    {
      name: 'coalesce',
      takes: { value: ANY, '...more': ANY },
      returns: COMMON_TYPE,
      nulls: 'Null only if all are.',
      doc: 'The first value that is not null. Those after it are not evaluated.',
      examples: { 'coalesce(NULL, 2, 3)': '2' },
      build: firstNonNull,
    },
    {
      name: 'nvl',
      aliases: ['ifnull'],
      takes: { value: ANY, otherwise: ANY },
      returns: COMMON_TYPE,
      nulls: 'Null only if both are.',
      doc: '`coalesce` for two values.',
      examples: { "nvl(NULL, 'none')": 'none' },
      build: firstNonNull,
    },
    {
      name: 'nvl2',
      takes: { value: ANY, present: ANY, absent: ANY },
      returns: COMMON_TYPE,
      nulls: 'Null if the chosen result is.',
      doc: '`present` where the value is not null, and `absent` where it is.',
      examples: { "nvl2(NULL, 'yes', 'no')": 'no' },
      build: ([value, present, absent], settings) =>
        caseWhen([not(isNull(value)), present, absent], settings),
    },
    {
      name: 'nullif',
      takes: { value: ANY, other: ANY },
      returns: 'the type of `value`',
      nulls: 'Null if the value is, or equals the other.',
      doc: 'The value, unless it equals the other.',
      examples: { "nullif('', '')": null, 'nullif(1, NULL)': '1' },
      build: nullIf,
    },
    {
      name: 'nullifzero',
      takes: { value: ANY },
      returns: 'the type of `value`',
      nulls: 'Null for null and for zero.',
      doc: 'The same as `nullif(value, 0)`.',
      examples: { '1 / nullifzero(0)': null },
      build: ([value], settings) => nullIf([value, ZERO], settings),
    },
    {
      name: 'zeroifnull',
      takes: { value: ANY },
      returns: COMMON_TYPE,
      nulls: 'Never null.',
      doc: 'The same as `coalesce(value, 0)`.',
      examples: { 'zeroifnull(NULL)': '0' },
      build: ([value], settings) => firstNonNull([value, ZERO], settings),
    },
    {
      name: 'isnan',
      takes: { value: FLOATING },
      returns: 'boolean',
      nulls: 'False for null.',
      doc: 'Whether the value is NaN.',
      examples: { "isnan(double('NaN'))": 'true' },
      build: ([value]) => callHelper(BOOLEAN, Number.isNaN, [value], { acceptsNulls: true }),
    },
    {
      name: 'nanvl',
      takes: { value: FLOATING, otherwise: FLOATING },
      returns: 'float or double',
      nulls: 'Null if the chosen value is.',
      doc: 'The value, or `otherwise` in place of NaN.',
      examples: { 'nanvl(sqrt(-1), 0)': '0.0' },
      build([value, otherwise], settings) {
        const fallback = otherwise.kind === 'constant' && otherwise.value === null ? NULL : otherwise;
        return caseWhen([callHelper(BOOLEAN, Number.isNaN, [value]), fallback, value], settings);
      },
    },
    extreme('least', -1, { 'least(3, NULL, 1.5)': '1.5' }),
    extreme('greatest', 1, { "greatest('a', 'B')": 'a' }),
    {
      name: 'raise_error',
      takes: { message: STRING },
      returns: 'void, which fits any type',
      nulls: 'Fails for a null message too.',
      doc: 'Fails the record with `USER_RAISED_EXCEPTION`. The pipeline’s `onError` says what happens to it.',
      examples: { "if(1 > 0, 'fine', raise_error('not positive'))": 'fine' },
      build: ([message]) => raiseError(message),
    },
    {
      name: 'assert_true',
      takes: { test: exactly(BOOLEAN), 'message?': STRING },
      returns: 'void',
      nulls: 'Null where the test is true. A null test fails.',
      doc: 'Fails the record unless the test is true. Use it in a filter, since a column that is dropped is never evaluated.',
      examples: { 'assert_true(1 < 2) IS NULL': 'true' },
      build: ([test, message = constant(STRING, 'an assertion is not true')], settings) =>
        caseOf([{ when: cast(test, BOOLEAN, settings), then: NULL }], raiseError(message)),
    },
  ],
};
