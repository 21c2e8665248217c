// From the text of one field to a value. These are stricter than casts: an integer may have no space around it.
import { DataError } from '../../../base/errors';
import { abs, powerOfTen, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { scalarConverter } from '../../runtime/casts';
import { parserFor } from '../../runtime/casts-from-text';
import { parseDate } from '../../runtime/datetime-text';
import { parseDecimal, rescale } from '../../runtime/decimals';
import { parseIntegral, withAsciiDigits } from '../../runtime/number-text';
import { fitsIntegral } from '../../runtime/overflow';
import { STRING, typeName, type DecimalType, type IntegralType, type SqlType, type Value } from '../../types';
import type { SqlSettings } from '../../typing/settings';
import { DatetimeFormats } from '../text-formats/datetime-formats';
import type { FormatOptions } from '../text-formats/options';

/** Null for text that is not of the type. */
export type FieldReader = (text: string, now: Integer) => Value;

const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);
/** Spark gives up on a number with more places than about this, rather than round it to zero. */
const MAX_PLACES = 10 ** 8;

export class FieldReaders {
  readonly formats: DatetimeFormats;

  constructor(
    private readonly options: FormatOptions,
    settings: SqlSettings,
  ) {
    this.formats = new DatetimeFormats(options, settings);
  }

  of(type: SqlType): FieldReader {
    switch (type.kind) {
      case 'string':
        return (text) => text;
      case 'binary':
        return (text) => Buffer.from(text);
      case 'boolean':
        return (text) => BOOLEANS.get(text.toLowerCase()) ?? null;
      case 'tinyint':
      case 'smallint':
      case 'int':
      case 'bigint':
        return (text) => readIntegral(text, type);
      case 'float':
      case 'double':
        return this.floating(type);
      case 'decimal':
        return (text) => readDecimal(text, type);
      case 'date':
        return this.options.flag('enableDateTimeParsingFallback', true)
          ? this.formats.reader('date')
          : this.strictDate();
      case 'timestamp':
      case 'timestamp_ntz':
      case 'time':
        return this.formats.reader(type.kind);
      case 'year-month':
      case 'day-time':
      case 'interval':
        return this.interval(type);
      case 'variant':
        throw new SqlError(
          'UNSUPPORTED_FEATURE',
          'a CSV field cannot be a VARIANT, since the type that Spark gives it depends on earlier records',
        );
      case 'void':
      case 'array':
      case 'map':
      case 'struct':
        throw new SqlError('UNSUPPORTED_DATATYPE', `a CSV field cannot be of the type ${typeName(type)}`);
    }
  }

  /** By the option dateFormat, or else as yyyy-MM-dd. */
  strictDate(): FieldReader {
    if (this.formats.pattern('date') !== undefined) return this.formats.strictReader('date');
    return (text) => (/^(?:\d{4}|[+-]\d{4,})-\d\d-\d\d$/.test(text) ? parseDate(text) : null);
  }

  private floating(type: SqlType): FieldReader {
    const { options } = this;
    const special = new Map([
      [options.text('positiveInf') ?? 'Inf', Infinity],
      [options.text('negativeInf') ?? '-Inf', -Infinity],
      [options.text('nanValue') ?? 'NaN', NaN],
    ]);
    const parse = parserFor(type, this.formats.zone)!;
    return (text, now) => special.get(text) ?? (isOnlyForCasts(text) ? null : parse(text, now));
  }

  private interval(type: SqlType): FieldReader {
    const convert = scalarConverter(STRING, type, this.formats.zone) as FieldReader;
    return (text, now) => {
      try {
        return convert(text, now);
      } catch (error) {
        if (error instanceof DataError) return null;
        throw error;
      }
    };
  }
}

/** A cast also takes `inf` and `nan`, in any letter case. */
function isOnlyForCasts(text: string): boolean {
  return /n/i.test(text) && !/NaN|Infinity/.test(text);
}

function readIntegral(text: string, { kind }: IntegralType): Integer | null {
  const digits = withAsciiDigits(text);
  const value = /^[+-]?\d+$/.test(digits) ? parseIntegral(digits) : null;
  return value !== null && fitsIntegral(value, kind) ? value : null;
}

/** Commas are skipped wherever they stand. */
function readDecimal(text: string, type: DecimalType): Integer | null {
  const parsed = parseDecimal(withAsciiDigits(text.replaceAll(',', '')));
  if (!parsed || parsed.scale > MAX_PLACES) return null;
  const wholeDigits = parsed.digits - parsed.scale;
  if (parsed.unscaled === 0 || wholeDigits < -type.scale) return 0;
  if (wholeDigits > type.precision) return null;
  const value = rescale(parsed.unscaled, parsed.scale, type.scale);
  return abs(value) < powerOfTen(type.precision) ? value : null;
}
