// The three kinds of interval to and from text.
import { failData, quote } from '../../base/errors';
import {
  abs,
  add,
  divide,
  fitsInt,
  fitsLong,
  MAX_LONG,
  multiply,
  negate,
  parseInteger,
  remainder,
  wrapToLong,
  type Integer,
} from '../../base/integer';
import {
  DAY_TIME_FIELDS,
  typeName,
  type CalendarInterval,
  type DayTimeType,
  type YearMonthType,
} from '../types';
import { fractionText, parseFraction, twoDigits } from './datetime-text';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from './timestamps';
import { trimWhitespace } from './whitespace';

/** The size of each field: in months for year-month intervals, and in microseconds for day-time ones. */
export const FIELD_SIZE = {
  year: 12,
  month: 1,
  day: MICROS_PER_DAY,
  hour: MICROS_PER_HOUR,
  minute: MICROS_PER_MINUTE,
  second: MICROS_PER_SECOND,
};
type Field = keyof typeof FIELD_SIZE;
type AnsiIntervalType = YearMonthType | DayTimeType;

/** For a field that follows another: the separator before it, and the limit that its value must stay below. */
const LATER_FIELD: Partial<Record<Field, { separator: string; limit: number }>> = {
  month: { separator: '-', limit: 12 },
  hour: { separator: ' ', limit: 24 },
  minute: { separator: ':', limit: 60 },
  second: { separator: ':', limit: 60 },
};

function fieldsOf(type: AnsiIntervalType): Field[] {
  if (type.kind === 'year-month') return type.start === type.end ? [type.start] : [type.start, type.end];
  return DAY_TIME_FIELDS.slice(DAY_TIME_FIELDS.indexOf(type.start), DAY_TIME_FIELDS.indexOf(type.end) + 1);
}

function qualifierOf(type: AnsiIntervalType): string {
  return typeName(type).slice('interval '.length).toUpperCase();
}

export function ansiIntervalText(value: Integer, type: AnsiIntervalType): string {
  let rest = abs(value);
  let text = value < 0 ? '-' : '';
  for (const field of fieldsOf(type)) {
    const count = Number(divide(rest, FIELD_SIZE[field]));
    rest = remainder(rest, FIELD_SIZE[field]);
    if (field !== type.start) text += LATER_FIELD[field]!.separator;
    text += type.kind === 'year-month' || field === 'day' ? count : twoDigits(count);
  }
  if (type.end === 'second') text += fractionText(Number(rest));
  return `INTERVAL '${text}' ${qualifierOf(type)}`;
}

function invalidInterval(text: string, problem: string): never {
  return failData('INVALID_INTERVAL_FORMAT', `${quote(text)} is not an interval: ${problem}`);
}

/** The first field of a day-time interval may have as many digits as its largest count has. */
const maxDigitsOf = (field: Field): number => String(divide(MAX_LONG, FIELD_SIZE[field])).length;
/** Spark also accepts `|` as a sign, and reads it as a plus. */
const SIGN = '([-+|]?)';

/** Reads `1 02:03` and the like, or a whole literal as `ansiIntervalText` writes it. */
export function ansiIntervalParser(type: AnsiIntervalType): (text: string) => Integer {
  const fields = fieldsOf(type);
  const [first, ...later] = fields;
  const digitsOf = (most: number): string => (type.kind === 'year-month' ? '(\\d+)' : `(\\d{1,${most}})`);
  const body = new RegExp(
    `^${SIGN}${digitsOf(maxDigitsOf(first))}` +
      later.map((field) => LATER_FIELD[field]!.separator + digitsOf(2)).join('') +
      `${type.end === 'second' ? '(?:\\.(\\d{1,9}))?' : ''}$`,
  );
  const qualifier = qualifierOf(type).replaceAll(' ', '\\s+');
  const literal = new RegExp(`^INTERVAL\\s+${SIGN}'([^']*)'\\s+${qualifier}$`, 'i');
  const form = first + later.map((field) => LATER_FIELD[field]!.separator + field).join('');

  return (input) => {
    const text = trimWhitespace(input);
    const [, outerSign, inner] = literal.exec(text) ?? ['', '', text];
    const [, sign, ...digits] =
      body.exec(inner) ?? invalidInterval(input, `${typeName(type)} is written ${form}`);
    let size: Integer = parseFraction(digits[fields.length]);
    fields.forEach((field, i) => {
      const count = parseCount(digits[i]);
      if (i > 0 && count >= LATER_FIELD[field]!.limit)
        invalidInterval(input, `${field} ${count} is too large`);
      size = add(size, multiply(count, FIELD_SIZE[field]));
    });
    // In an INTERVAL SECOND, Spark takes the sign from the whole seconds, and so reads -0.5 as 0.5.
    const losesSign = first === 'second' && size < MICROS_PER_SECOND;
    const total = (sign === '-') !== (outerSign === '-') && !losesSign ? negate(size) : size;
    if (type.kind === 'year-month' ? fitsInt(total) : fitsLong(total)) return total;
    // Spark lets an interval of a single field wrap around, if that field is days, hours or minutes.
    const wraps = type.kind === 'day-time' && later.length === 0 && first !== 'second';
    return wraps ? wrapToLong(total) : invalidInterval(input, `it is too long for ${typeName(type)}`);
  };
}

/** Twenty digits are too many for any interval, so no more are read. */
function parseCount(digits: string): Integer {
  return parseInteger(digits.replace(/^0+/, '').slice(0, 20));
}

export function calendarIntervalText({ months, days, micros }: CalendarInterval): string {
  const counts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: divide(micros, MICROS_PER_HOUR),
    minutes: divide(remainder(micros, MICROS_PER_HOUR), MICROS_PER_MINUTE),
    seconds: secondsText(Number(remainder(micros, MICROS_PER_MINUTE))),
  };
  const parts = Object.entries(counts).filter(([, count]) => String(count) !== '0');
  return parts.map(([unit, count]) => `${count} ${unit}`).join(' ') || '0 seconds';
}

function secondsText(micros: number): string {
  const size = Math.abs(micros);
  return `${micros < 0 ? '-' : ''}${Math.floor(size / MICROS_PER_SECOND)}${fractionText(size % MICROS_PER_SECOND)}`;
}

/** For each unit: the part of a calendar interval that it adds to, and its size in that part. */
export const INTERVAL_UNITS = new Map<string, readonly [keyof CalendarInterval, number]>([
  ['year', ['months', 12]],
  ['month', ['months', 1]],
  ['week', ['days', 7]],
  ['day', ['days', 1]],
  ['hour', ['micros', MICROS_PER_HOUR]],
  ['minute', ['micros', MICROS_PER_MINUTE]],
  ['second', ['micros', MICROS_PER_SECOND]],
  ['millisecond', ['micros', 1000]],
  ['microsecond', ['micros', 1]],
]);

const AMOUNT_AND_UNIT = /(?:([+-])\s*(?=[.\d])|(?=\.?\d))(\d*)(?:\.(\d{0,9}))?\s+([a-z]+)(?:\s+|$)/y;

/** Reads `1 month -2 days 3.5 seconds`, and tells which units it named. */
export function parseUnits(input: string): { interval: CalendarInterval; units: string[] } {
  const text = trimWhitespace(input)
    .toLowerCase()
    .replace(/^interval\s+/, '');
  const sums: Record<keyof CalendarInterval, Integer> = { months: 0, days: 0, micros: 0 };
  const units: string[] = [];
  AMOUNT_AND_UNIT.lastIndex = 0;
  do {
    const [, sign, whole, fraction, word] =
      AMOUNT_AND_UNIT.exec(text) ?? invalidInterval(input, 'write numbers and units, as in 1 month 2 days');
    const unit = word.replace(/s$/, '');
    const [part, size] = INTERVAL_UNITS.get(unit) ?? invalidInterval(input, `${quote(word)} is not a unit`);
    if (fraction !== undefined && unit !== 'second')
      invalidInterval(input, 'only seconds may have a fraction');
    const amount = add(multiply(parseCount(whole), size), parseFraction(fraction));
    const signed = sign === '-' ? negate(amount) : amount;
    sums[part] = add(sums[part], signed);
    const fits = part === 'micros' ? fitsLong : fitsInt;
    if (!fits(sums[part]) || (unit !== 'year' && unit !== 'week' && !fits(signed)))
      invalidInterval(input, 'it is too long');
    units.push(unit);
  } while (AMOUNT_AND_UNIT.lastIndex < text.length);
  return { interval: { months: Number(sums.months), days: Number(sums.days), micros: sums.micros }, units };
}
