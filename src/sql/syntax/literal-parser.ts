import { quote } from '../../base/errors';
import { fitsInt, fitsLong, parseInteger } from '../../base/integer';
import { SqlError, type Span } from '../errors';
import { parseDecimal, rescale } from '../runtime/decimals';
import { nearestFloat } from '../runtime/floating-point';
import { INTERVAL_UNITS } from '../runtime/interval-text';
import { fitsIntegral } from '../runtime/overflow';
import * as types from '../types';
import type { IntegralType, SqlType, Value } from '../types';
import type { IntervalLiteral, Node } from './nodes';
import type { Tokens } from './tokens';
import { SIMPLE_TYPES } from './type-names';

type Literal = { type: SqlType; value: Value };

const KEYWORD_LITERALS = new Map<string, Literal>([
  ['NULL', { type: types.VOID, value: null }],
  ['TRUE', { type: types.BOOLEAN, value: true }],
  ['FALSE', { type: types.BOOLEAN, value: false }],
]);

/** Gives undefined, and consumes no token, where no literal starts. */
export function readLiteral(tokens: Tokens): Node | undefined {
  const first = tokens.peek();
  const word = tokens.keyword();
  const literal = (made: Literal): Node => ({ kind: 'literal', ...made, span: tokens.spanFrom(first) });

  if (first.kind === 'string') return literal({ type: types.STRING, value: tokens.string() });
  // The minus belongs to the number, so that -2147483648 is an int.
  if (tokens.peek(word === '-' ? 1 : 0).kind === 'number') {
    const text = (tokens.accept('-') ? '-' : '') + tokens.next().text;
    return literal(numberLiteral(text.toUpperCase(), tokens.spanFrom(first)));
  }
  if (KEYWORD_LITERALS.has(word) && tokens.accept(word)) return literal(KEYWORD_LITERALS.get(word)!);
  if (word === 'INTERVAL' && (tokens.peek(1).kind === 'string' || atAmountAndUnit(tokens, 1))) {
    tokens.next();
    return { kind: 'interval', literal: readInterval(tokens), span: tokens.spanFrom(first) };
  }
  if (first.kind !== 'word' || tokens.peek(1).kind !== 'string') return undefined;

  tokens.next();
  const { text } = tokens.next();
  const span = tokens.spanFrom(first);
  if (word === 'TIME') return { kind: 'datetime', type: types.TIME, text, span };
  const syntax = SIMPLE_TYPES.get(word);
  if (syntax?.hasTypedLiteral) return { kind: 'datetime', type: syntax.type, text, span };
  if (word !== 'X')
    throw new SqlError('UNSUPPORTED_TYPED_LITERAL', `${word} literals are not supported`, span);
  if (!/^[\da-f]*$/i.test(text))
    throw new SqlError('INVALID_TYPED_LITERAL', `${quote(text)} is not hex`, span);
  return literal({ type: types.BINARY, value: Buffer.from(text.length % 2 ? `0${text}` : text, 'hex') });
}

const INTEGRAL_SUFFIXES: Record<string, IntegralType> = {
  Y: types.TINYINT,
  S: types.SMALLINT,
  L: types.BIGINT,
};

function numberLiteral(text: string, span: Span): Literal {
  const [, digits, suffix] = /^(.*?)(BD|[YSLDF]|)$/.exec(text)!;
  const outOfRange = (type: SqlType): never => {
    throw new SqlError(
      'INVALID_NUMERIC_LITERAL_RANGE',
      `${quote(digits)} is out of range for ${type.kind}`,
      span,
    );
  };
  if (suffix in INTEGRAL_SUFFIXES) {
    const type = INTEGRAL_SUFFIXES[suffix];
    const value = parseInteger(digits);
    return fitsIntegral(value, type.kind) ? { type, value } : outOfRange(type);
  }
  if (suffix === 'F' || suffix === 'D' || (suffix === '' && digits.includes('E'))) {
    const type = suffix === 'F' ? types.FLOAT : types.DOUBLE;
    const value = suffix === 'F' ? nearestFloat(Number(digits), () => parseDecimal(digits)) : Number(digits);
    return Number.isFinite(value) ? { type, value } : outOfRange(type);
  }
  const parsed = parseDecimal(digits);
  const precision = parsed ? Math.max(parsed.digits - Math.min(parsed.scale, 0), parsed.scale) : Infinity;
  if (!parsed || precision > types.MAX_PRECISION) {
    const problem = `a decimal has at most ${types.MAX_PRECISION} digits`;
    throw new SqlError('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', problem, span);
  }
  const scale = Math.max(parsed.scale, 0);
  const value = rescale(parsed.unscaled, parsed.scale, scale);
  if (suffix === 'BD' || digits.includes('.') || !fitsLong(value)) {
    return { type: types.decimalType(precision, scale), value };
  }
  return { type: fitsInt(value) ? types.INT : types.BIGINT, value };
}

function atAmountAndUnit(tokens: Tokens, from = 0): boolean {
  let at = ['+', '-'].includes(tokens.keyword(from)) ? from + 1 : from;
  const { kind, text } = tokens.peek(at);
  if (kind !== 'string' && !(kind === 'number' && /^[\d.]+$/.test(text))) return false;
  do at++;
  while (kind === 'string' && tokens.peek(at).kind === 'string');
  const unit = tokens.keyword(at).toLowerCase().replace(/s$/, '');
  return INTERVAL_UNITS.has(unit) || unit === 'nanosecond';
}

const RANGE_FIELDS: readonly string[] = [...types.YEAR_MONTH_FIELDS, ...types.DAY_TIME_FIELDS];

function readInterval(tokens: Tokens): IntervalLiteral {
  if (!atAmountAndUnit(tokens)) return { form: 'units', text: tokens.next().text, quoted: true };
  const pairs: string[] = [];
  while (atAmountAndUnit(tokens)) {
    const negated = !tokens.accept('+') && tokens.accept('-');
    const amount = tokens.peek();
    const written = amount.kind === 'string' ? tokens.string() : tokens.next().text;
    const text = !negated ? written : written.startsWith('-') ? written.slice(1) : `-${written}`;
    const unit = tokens.next().text.toLowerCase();
    if (/\p{L}/u.test(text)) {
      throw new SqlError('INVALID_INTERVAL_FORMAT', 'only a number may stand before a unit', amount);
    }
    if (!tokens.accept('TO')) {
      pairs.push(`${text} ${unit}`);
      continue;
    }
    const end = tokens.identifier().toLowerCase();
    if (!RANGE_FIELDS.includes(unit) || !RANGE_FIELDS.includes(end)) {
      const problem = `around TO stand only ${RANGE_FIELDS.join(', ').toUpperCase()}`;
      throw new SqlError('PARSE_SYNTAX_ERROR', problem, tokens.spanFrom(amount));
    }
    if (amount.kind !== 'string' || pairs.length > 0 || atAmountAndUnit(tokens)) {
      const problem = "an interval with TO has one value, in quotes, as in INTERVAL '2-3' YEAR TO MONTH";
      throw new SqlError('INVALID_INTERVAL_FORMAT', problem, tokens.spanFrom(amount));
    }
    return { form: 'range', text, start: unit, end };
  }
  return { form: 'units', text: pairs.join(' '), quoted: false };
}
