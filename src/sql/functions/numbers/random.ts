import { SqlError } from '../../errors';
import { checkLength } from '../../runtime/limits';
import { callHelper, constant, type Expr } from '../../tree';
import { DOUBLE, INT, INTEGRAL_BITS, isIntegral, STRING, BIGINT, type SqlType } from '../../types';
import { cast } from '../../typing/cast';
import { exactly, NUMBER } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { constantValue, type FunctionFamily } from '../definition';
import { refuseSeed } from './math';

/** The Box-Muller transform. */
function randomNormal(): number {
  return Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
}

/** Unlike in arithmetic, a decimal is not widened to hold the other bound. */
function uniformType(min: SqlType, max: SqlType): SqlType {
  if (min.kind === 'void' || max.kind === 'void') return DOUBLE;
  if (isIntegral(min) && isIntegral(max))
    return INTEGRAL_BITS[min.kind] > INTEGRAL_BITS[max.kind] ? min : max;
  const withKind = (kind: string): SqlType | undefined => [max, min].find((type) => type.kind === kind);
  return withKind('double') ?? withKind('float') ?? withKind('decimal')!;
}

function uniform([min, max, seed]: readonly Expr[], settings: SqlSettings): Expr {
  refuseSeed(seed);
  const type = uniformType(min.type, max.type);
  const [from, to] = [min, max].map(
    (bound) => constantValue(cast(bound, DOUBLE, settings), 'each bound') as number | null,
  );
  if (from === null || to === null) return constant(type, null);
  const randomBetween = (): number => from + Math.random() * (to - from);
  return cast(callHelper(DOUBLE, randomBetween, []), type, settings);
}

const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

function randstr([given, seed]: readonly Expr[]): Expr {
  refuseSeed(seed);
  const length = (constantValue(given, 'the length') as number | null) ?? 0;
  if (length < 0) throw new SqlError('DATATYPE_MISMATCH', 'the length must not be negative');
  checkLength(length);
  function randomText(): string {
    const codes = Buffer.allocUnsafe(length);
    for (let i = 0; i < length; i++)
      codes[i] = ALPHANUMERIC.charCodeAt(Math.floor(Math.random() * ALPHANUMERIC.length));
    return codes.toString('latin1');
  }
  return callHelper(STRING, randomText, []);
}

const BOUND = exactly(NUMBER);
const AGAIN = 'A record that is processed again gets another.';

export const family: FunctionFamily = {
  title: 'Random values',
  functions: [
    {
      name: 'randn',
      syntax: 'randn()',
      takes: { 'seed?': BIGINT },
      returns: DOUBLE,
      doc: `A random number from the standard normal distribution. ${AGAIN}`,
      examples: { 'abs(randn()) < 100': 'true' },
      prepare(_, [seed]) {
        refuseSeed(seed);
        return randomNormal;
      },
    },
    {
      name: 'uniform',
      syntax: 'uniform(min, max)',
      takes: { min: BOUND, max: BOUND, 'seed?': exactly(INT, BIGINT) },
      returns: 'the wider of the two types',
      doc: `A random number between two constants. For integers, its fraction is cut off. ${AGAIN}`,
      examples: { 'uniform(1, 7) BETWEEN 1 AND 6': 'true' },
      build: uniform,
    },
    {
      name: 'randstr',
      syntax: 'randstr(length)',
      takes: { length: INT, 'seed?': BIGINT },
      returns: 'string',
      nulls: 'Never null. A null length counts as 0.',
      doc: `Random digits and letters, of a constant length. They are not fit for a secret. ${AGAIN}`,
      examples: { 'length(randstr(8))': '8' },
      build: randstr,
    },
  ],
};
