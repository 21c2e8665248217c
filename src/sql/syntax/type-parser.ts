import { quote } from '../../base/errors';
import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import * as types from '../types';
import type { SqlType, StructField } from '../types';
import { Tokens } from './tokens';
import { SIMPLE_TYPES } from './type-names';

export function parseType(text: string): SqlType {
  const tokens = new Tokens(text);
  const type = readType(tokens);
  tokens.expectEnd();
  return type;
}

/** A schema in Spark's DDL: a type, or a list of columns such as `id INT, name STRING`, which is a struct. */
export function parseSchemaText(text: string): SqlType {
  try {
    return parseType(text);
  } catch (error) {
    const tokens = new Tokens(text);
    if (!(error instanceof SqlError) || !tokens.atIdentifier(1)) throw error;
    const fields = tokens.list(() => readField(tokens));
    tokens.expectEnd();
    return { kind: 'struct', fields };
  }
}

export function readType(tokens: Tokens): SqlType {
  if (tokens.accept('TIMESTAMP', 'WITHOUT', 'TIME', 'ZONE')) return types.TIMESTAMP_NTZ;
  if (tokens.accept('TIMESTAMP', 'WITH', 'LOCAL', 'TIME', 'ZONE')) return types.TIMESTAMP;
  const token = tokens.peek();
  const name = tokens.atIdentifier() ? tokens.next().text.toUpperCase() : tokens.unexpected('a type');
  switch (name) {
    case 'DECIMAL':
    case 'DEC':
    case 'NUMERIC':
      return readDecimal(tokens);
    case 'CHAR':
    case 'CHARACTER':
    case 'VARCHAR':
      // A cast ignores the length.
      if (readSizes(tokens).length !== 1) {
        throw new SqlError('DATATYPE_MISSING_SIZE', `${name} needs a length; or write STRING`, token);
      }
      return types.STRING;
    case 'TIME':
      return readTime(tokens);
    case 'INTERVAL':
      return readInterval(tokens);
    case 'ARRAY':
      return inAngles(tokens, () => types.arrayType(readType(tokens), true));
    case 'MAP':
      return inAngles(tokens, () => {
        const key = readType(tokens);
        tokens.expect(',');
        return { kind: 'map', key, value: readType(tokens), containsNull: true };
      });
    case 'STRUCT':
      if (tokens.accept('<>')) return { kind: 'struct', fields: [] };
      return inAngles(tokens, () => ({ kind: 'struct', fields: tokens.list(() => readField(tokens)) }));
  }
  const plain = SIMPLE_TYPES.get(name)?.type;
  if (plain && tokens.lookingAt('('))
    throw new SqlError('UNSUPPORTED_DATATYPE', `${name} takes no size`, token);
  if (plain) return plain;
  const hint = didYouMean(nearest(name, [...SIMPLE_TYPES.keys(), 'DECIMAL']));
  throw new SqlError('UNSUPPORTED_DATATYPE', `${quote(token.text)} is not a supported type.${hint}`, token);
}

function inAngles(tokens: Tokens, read: () => SqlType): SqlType {
  if (!tokens.accept('<')) {
    throw new SqlError(
      'INCOMPLETE_TYPE_DEFINITION',
      'say what this holds, as in ARRAY<INT>, MAP<STRING, INT> or STRUCT<id: INT>',
      tokens.peek(-1),
    );
  }
  const type = tokens.nested(read);
  tokens.expectClosingAngle();
  return type;
}

function readField(tokens: Tokens): StructField {
  const name = tokens.identifier();
  tokens.accept(':');
  const type = readType(tokens);
  const nullable = !tokens.accept('NOT', 'NULL');
  if (tokens.accept('COMMENT')) tokens.string();
  return { name, type, nullable };
}

function readSizes(tokens: Tokens): number[] {
  if (!tokens.accept('(')) return [];
  const sizes = tokens.list(() =>
    /^\d+$/.test(tokens.peek().text) ? Number(tokens.next().text) : tokens.unexpected('a whole number'),
  );
  tokens.expect(')');
  return sizes;
}

function readDecimal(tokens: Tokens): SqlType {
  const first = tokens.peek(-1);
  const [precision = 10, scale = 0, extra] = readSizes(tokens);
  if (precision > types.MAX_PRECISION) {
    const problem = `a decimal has at most ${types.MAX_PRECISION} digits`;
    throw new SqlError('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', problem, tokens.spanFrom(first));
  }
  if (scale > precision || extra !== undefined) {
    const problem = 'write DECIMAL(precision, scale), with a scale no greater than the precision';
    throw new SqlError(
      extra === undefined ? 'DECIMAL_SCALE_EXCEEDS_PRECISION' : 'UNSUPPORTED_DATATYPE',
      problem,
      tokens.spanFrom(first),
    );
  }
  return types.decimalType(precision, scale);
}

function readTime(tokens: Tokens): SqlType {
  const first = tokens.peek(-1);
  const [precision = types.MAX_TIME_PRECISION, extra] = readSizes(tokens);
  const span = tokens.spanFrom(first);
  if (extra !== undefined) throw new SqlError('UNSUPPORTED_DATATYPE', 'write TIME or TIME(precision)', span);
  if (precision > types.MAX_TIME_PRECISION) refuseNanoseconds(`TIME(${precision})`, span);
  tokens.accept('WITHOUT', 'TIME', 'ZONE');
  return types.timeType(precision);
}

export function refuseNanoseconds(what: string, span?: SqlError['span']): never {
  const problem = `${what} is not supported: times stop at microseconds, and have no nanoseconds`;
  throw new SqlError('UNSUPPORTED_FEATURE', problem, span);
}

function readInterval(tokens: Tokens): SqlType {
  const first = tokens.peek();
  const start = tokens.keyword().toLowerCase();
  if (![...types.YEAR_MONTH_FIELDS, ...types.DAY_TIME_FIELDS].some((field) => field === start)) {
    return types.CALENDAR_INTERVAL;
  }
  tokens.next();
  if (!tokens.accept('TO')) return types.intervalType([start]);
  return intervalRange(start, tokens.identifier().toLowerCase()) ?? unsupportedRange(tokens.spanFrom(first));
}

/** Undefined unless `start` is a larger field than `end`, of the same family. */
export function intervalRange(
  start: string,
  end: string,
): types.YearMonthType | types.DayTimeType | undefined {
  const type = types.intervalType([start, end]);
  return start !== end && type.start === start && type.end === end ? type : undefined;
}

export function unsupportedRange(span: SqlError['span']): never {
  const problem =
    'an interval runs from YEAR TO MONTH, or from a larger to a smaller of DAY, HOUR, MINUTE and SECOND';
  throw new SqlError('INVALID_INTERVAL_FORMAT', problem, span);
}
