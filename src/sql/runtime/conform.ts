// Checks a value from a user's function against the type that the function declares.
import { abs, fitsInt, fitsLong, fromBigInt, powerOfTen, type Integer } from '../../base/integer';
import type { CalendarInterval, SqlType, Value } from '../types';
import { fitsIntegral } from './overflow';
import { isInDay, truncateTime } from './time-of-day';

/** The value in our runtime representation, or undefined if it is not of the type. */
export function conform(value: unknown, type: SqlType): Value | undefined {
  if (value === null || value === undefined) return null;
  switch (type.kind) {
    case 'void':
      return undefined;
    case 'boolean':
      return typeof value === 'boolean' ? value : undefined;
    case 'string':
      return typeof value === 'string' ? Buffer.from(value).toString() : undefined;
    case 'binary':
      return value instanceof Uint8Array ? Buffer.from(value) : undefined;
    case 'float':
    case 'double':
      return typeof value !== 'number' ? undefined : type.kind === 'float' ? Math.fround(value) : value;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return conformInteger(value, (integer) => fitsIntegral(integer, type.kind));
    case 'date':
    case 'year-month':
      return conformInteger(value, fitsInt);
    case 'timestamp':
    case 'timestamp_ntz':
    case 'day-time':
      return conformInteger(value, fitsLong);
    case 'time': {
      const time = conformInteger(value, isInDay);
      return time === undefined ? undefined : truncateTime(time as number, type.precision);
    }
    case 'decimal':
      return conformInteger(value, (unscaled) => abs(unscaled) < powerOfTen(type.precision));
    case 'variant':
      return undefined;
    case 'interval': {
      const given = value as Partial<CalendarInterval>;
      const months = conformInteger(given.months, fitsInt);
      const days = conformInteger(given.days, fitsInt);
      const micros = conformInteger(given.micros, fitsLong);
      return [months, days, micros].includes(undefined)
        ? undefined
        : ({ months, days, micros } as CalendarInterval);
    }
    case 'array':
      return Array.isArray(value) ? conformAll(value, () => type.element) : undefined;
    case 'struct': {
      const items =
        Array.isArray(value) && value.length === type.fields.length
          ? conformAll(value, (i) => type.fields[i].type)
          : undefined;
      return items?.every((item, i) => item !== null || type.fields[i].nullable) ? items : undefined;
    }
    case 'map': {
      if (!(value instanceof Map)) return undefined;
      const keys = conformAll([...value.keys()], () => type.key);
      const items = conformAll([...value.values()], () => type.value);
      return keys && items && !keys.includes(null)
        ? new Map(keys.map((key, i) => [key, items[i]]))
        : undefined;
    }
  }
}

function conformInteger(value: unknown, fits: (integer: Integer) => boolean): Integer | undefined {
  const integer =
    typeof value === 'bigint'
      ? fromBigInt(value)
      : Number.isSafeInteger(value)
        ? (value as number) + 0
        : undefined;
  return integer !== undefined && fits(integer) ? integer : undefined;
}

function conformAll(values: readonly unknown[], typeAt: (index: number) => SqlType): Value[] | undefined {
  const conformed = Array.from(values, (value, i) => conform(value, typeAt(i)));
  return conformed.includes(undefined) ? undefined : (conformed as Value[]);
}
