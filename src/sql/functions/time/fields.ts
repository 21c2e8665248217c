import { quote } from '../../../base/errors';
import { divide, floorMod, remainder, type Integer } from '../../../base/integer';
import { didYouMean, nearest } from '../../../base/suggest';
import { SqlError } from '../../errors';
import * as calendar from '../../runtime/calendar';
import { checkedInt } from '../../runtime/overflow';
import { secondOfDay } from '../../runtime/time-of-day';
import * as timestamps from '../../runtime/timestamps';
import { callHelper, constant, type Expr } from '../../tree';
import * as types from '../../types';
import { DATE, INT, STRING, TINYINT, type CalendarInterval, type SqlType } from '../../types';
import { ANY, ANY_TIME, ANY_TIMESTAMP, implicitCast, oneOf } from '../../typing/parameters';
import { zoneOf, type SqlSettings } from '../../typing/settings';
import { constantValue, type FunctionDefinition, type FunctionFamily } from '../definition';

const SECONDS = types.decimalType(8, 6);
const SHORT_MONTHS = calendar.MONTH_NAMES.map((name) => name.slice(0, 3));
const SHORT_WEEKDAYS = calendar.WEEKDAY_NAMES.map((name) => name.slice(0, 3));

function dayOfWeekOf(day: number): number {
  return floorMod(day + 4, 7) + 1;
}

/** Undefined where the source is of a type that has no such field. */
type Extractor = (source: Expr, settings: SqlSettings) => Expr | undefined;

function ofDate(field: (day: number) => number): Extractor {
  return (source, settings) => {
    const date = implicitCast(source, DATE, settings);
    return date && callHelper(INT, field, [date]);
  };
}

/** `field` takes the seconds since midnight, and the timestamp for its fraction. */
function ofTime(type: SqlType, field: (second: number, timestamp: Integer) => number): Extractor {
  return (source, settings) => {
    if (source.type.kind === 'time')
      return callHelper(type, (time: number) => field(secondOfDay(time), time), [source]);
    const timestamp = implicitCast(source, ANY_TIMESTAMP, settings);
    if (!timestamp) return undefined;
    const zone = zoneOf(timestamp.type, settings);
    return callHelper(type, (value: Integer) => field(timestamps.secondOfDayOf(value, zone), value), [
      timestamp,
    ]);
  };
}

const hourOf = ofTime(INT, (second) => (second / 3600) | 0);
const minuteOf = ofTime(INT, (second) => ((second / 60) | 0) % 60);
const secondOf = ofTime(INT, (second) => second % 60);
const secondWithMicrosOf = ofTime(
  SECONDS,
  (second, timestamp) => timestamps.microsFrom(second % 60, timestamps.fractionOf(timestamp)) as number,
);

/** The seconds of a time have as many digits after the point as the time has. */
const exactSecondOf: Extractor = (source, settings) => {
  if (source.type.kind !== 'time') return secondWithMicrosOf(source, settings);
  const { precision } = source.type;
  const unit = 10 ** (types.MAX_TIME_PRECISION - precision);
  const seconds = (time: number): number => Math.floor((time % timestamps.MICROS_PER_MINUTE) / unit);
  return callHelper(types.decimalType(precision + 2, precision), seconds, [source]);
};

const TIME_FIELDS = ['hour', 'minute', 'second'];

/** The names of each field, with the canonical one first. */
const FIELDS: [string[], Extractor][] = [
  [['year', 'y', 'years', 'yr', 'yrs'], ofDate(calendar.yearOf)],
  [['yearofweek'], ofDate(calendar.isoYearOf)],
  [['quarter', 'qtr'], ofDate(calendar.quarterOf)],
  [['month', 'mon', 'mons', 'months'], ofDate(calendar.monthOf)],
  [['week', 'w', 'weeks'], ofDate(calendar.isoWeekOf)],
  [['day', 'd', 'days'], ofDate(calendar.dayOfMonthOf)],
  [['dayofweek', 'dow'], ofDate(dayOfWeekOf)],
  [['dayofweek_iso', 'dow_iso'], ofDate((day) => calendar.weekdayOf(day) + 1)],
  [['doy'], ofDate(calendar.dayOfYearOf)],
  [['hour', 'h', 'hours', 'hr', 'hrs'], hourOf],
  [['minute', 'm', 'min', 'mins', 'minutes'], minuteOf],
  [['second', 's', 'sec', 'seconds', 'secs'], exactSecondOf],
];

const { MICROS_PER_DAY: DAY, MICROS_PER_HOUR: HOUR, MICROS_PER_MINUTE: MINUTE } = timestamps;

/** Each field's type, and its value from an interval's months or microseconds. */
const INTERVAL_FIELDS = new Map<string, [SqlType, (length: Integer) => Integer]>([
  ['year', [INT, (months) => divide(months, 12)]],
  ['month', [TINYINT, (months) => remainder(months, 12)]],
  ['day', [INT, (micros) => divide(micros, DAY)]],
  ['hour', [TINYINT, (micros) => divide(remainder(micros, DAY), HOUR)]],
  ['minute', [TINYINT, (micros) => divide(remainder(micros, HOUR), MINUTE)]],
  ['second', [SECONDS, (micros) => remainder(micros, MINUTE)]],
]);

function ofInterval(field: string, source: Expr): Expr | undefined {
  const [type, count] = INTERVAL_FIELDS.get(field) ?? [];
  if (!type || !count) return undefined;
  const part = (length: Integer): number => Number(count(length)) | 0;
  if (types.isAnsiInterval(source.type)) {
    const order = [...INTERVAL_FIELDS.keys()];
    const held = order.slice(order.indexOf(source.type.start), order.indexOf(source.type.end) + 1);
    return held.includes(field) ? callHelper(type, part, [source]) : undefined;
  }
  const helper =
    field === 'year' || field === 'month'
      ? ({ months }: CalendarInterval) => part(months)
      : ({ days, micros }: CalendarInterval) => checkedInt(part(micros) + (field === 'day' ? days : 0));
  return callHelper(type, helper, [source]);
}

function extract([field, source]: readonly Expr[], settings: SqlSettings): Expr {
  const code = 'NON_FOLDABLE_ARGUMENT';
  const name = constantValue(field, 'the field', code);
  if (name === null) return constant(types.DOUBLE, null);
  if (typeof name !== 'string') throw new SqlError(code, 'the field must be a string');
  const noSuchField = (hint: string): never => {
    const problem = `${types.typeName(source.type)} has no field ${quote(name)}.${hint}`;
    throw new SqlError('INVALID_EXTRACT_FIELD', problem);
  };
  const [[ownName], extractor] =
    FIELDS.find(([names]) => names.includes(name.toLowerCase())) ??
    noSuchField(
      didYouMean(
        nearest(
          name.toLowerCase(),
          FIELDS.map(([names]) => names[0]),
        )?.toUpperCase(),
      ),
    );
  if (types.isInterval(source.type)) return ofInterval(ownName, source) ?? noSuchField('');
  if (source.type.kind === 'time' && !TIME_FIELDS.includes(ownName)) noSuchField('');
  const result = extractor(source, settings);
  if (result) return result;
  const problem = `a field comes from a date, a timestamp or an interval, not ${types.typeName(source.type)}`;
  throw new SqlError('DATATYPE_MISMATCH', problem);
}

function dateField(
  [name, ...aliases]: string[],
  doc: string,
  onLeapDay: string,
  run: (day: number) => number | string,
  returns: SqlType = INT,
): FunctionDefinition {
  const examples = { [`${name}(DATE '2024-02-29')`]: onLeapDay };
  return { name, aliases, takes: { date: DATE }, returns, doc, examples, run };
}

function timeField(name: string, doc: string, example: string, extractor: Extractor): FunctionDefinition {
  return {
    name,
    takes: { timestamp: oneOf(ANY_TIMESTAMP, ANY_TIME) },
    returns: 'int',
    doc,
    examples: { [`${name}(TIMESTAMP '2024-02-29 13:45:30.5')`]: example },
    build: ([timestamp], settings) => extractor(timestamp, settings)!,
  };
}

export const family: FunctionFamily = {
  title: 'Fields of dates, timestamps and intervals',
  functions: [
    dateField(['year'], 'The year. The one before year 1 is 0.', '2024', calendar.yearOf),
    dateField(['quarter'], 'The quarter of the year, from 1 to 4.', '1', calendar.quarterOf),
    dateField(['month'], 'The month, from 1 to 12.', '2', calendar.monthOf),
    dateField(['day', 'dayofmonth'], 'The day of the month.', '29', calendar.dayOfMonthOf),
    dateField(['dayofyear'], 'The day of the year, from 1 to 366.', '60', calendar.dayOfYearOf),
    dateField(['dayofweek'], 'From 1 for Sunday to 7 for Saturday.', '5', dayOfWeekOf),
    dateField(['weekday'], 'From 0 for Monday to 6 for Sunday.', '3', calendar.weekdayOf),
    dateField(
      ['weekofyear'],
      "The ISO week. Week 1 holds the year's first Thursday.",
      '9',
      calendar.isoWeekOf,
    ),
    dateField(
      ['dayname'],
      'The weekday in three letters.',
      'Thu',
      (day) => SHORT_WEEKDAYS[calendar.weekdayOf(day)],
      STRING,
    ),
    dateField(
      ['monthname'],
      'The month in three letters.',
      'Feb',
      (day) => SHORT_MONTHS[calendar.monthOf(day) - 1],
      STRING,
    ),
    timeField('hour', 'The hour, from 0 to 23.', '13', hourOf),
    timeField('minute', 'The minute of the hour.', '45', minuteOf),
    timeField('second', 'The second of the minute, without its fraction.', '30', secondOf),
    {
      name: 'extract',
      aliases: ['date_part', 'datepart'],
      syntax: 'extract(field FROM source)',
      takes: { field: ANY, source: ANY },
      returns: "int; decimal(8,6) for SECOND; tinyint for an interval's MONTH, HOUR and MINUTE",
      doc:
        'One field of a date, a time, a timestamp or an interval. `date_part` takes the field as a constant string. ' +
        `The fields are ${FIELDS.map(([names]) => names.join('/').toUpperCase()).join(', ')}.`,
      examples: {
        "extract(SECOND FROM TIMESTAMP '2024-02-29 13:45:30.5')": '30.500000',
        "date_part('hour', INTERVAL '2 05:30' DAY TO MINUTE)": '5',
      },
      build: extract,
    },
  ],
};
