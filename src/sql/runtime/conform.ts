// Holds a value from code that we did not write against its declared type.
import { abs, fitsInt, fitsLong, fromBigInt, powerOfTen, type Integer } from '../../base/integer';
import type { CalendarInterval, SqlType, Value } from '../types';
import { fitsIntegral } from './overflow';

/** The value in its proper form, or undefined if it is not of the type. */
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
      return whole(value, (integer) => fitsIntegral(integer, type.kind));
    case 'date':
    case 'year-month':
      return whole(value, fitsInt);
    case 'timestamp':
    case 'timestamp_ntz':
    case 'day-time':
      return whole(value, fitsLong);
    case 'decimal':
      return whole(value, (unscaled) => abs(unscaled) < powerOfTen(type.precision));
    case 'interval': {
      const given = value as Partial<CalendarInterval>;
      const [months, days, micros] = [
        whole(given.months, fitsInt),
        whole(given.days, fitsInt),
        whole(given.micros, fitsLong),
      ];
      return [months, days, micros].includes(undefined)
        ? undefined
        : ({ months, days, micros } as CalendarInterval);
    }
    case 'array':
      return Array.isArray(value) ? all(value, () => type.element) : undefined;
    case 'struct': {
      const items =
        Array.isArray(value) && value.length === type.fields.length
          ? all(value, (i) => type.fields[i].type)
          : undefined;
      return items?.every((item, i) => item !== null || type.fields[i].nullable) ? items : undefined;
    }
    case 'map': {
      if (!(value instanceof Map)) return undefined;
      const [keys, items] = [
        all([...value.keys()], () => type.key),
        all([...value.values()], () => type.value),
      ];
      return keys && items && !keys.includes(null)
        ? new Map(keys.map((key, i) => [key, items[i]]))
        : undefined;
    }
  }
}

function whole(value: unknown, fits: (integer: Integer) => boolean): Integer | undefined {
  const integer =
    typeof value === 'bigint'
      ? fromBigInt(value)
      : Number.isSafeInteger(value)
        ? (value as number) + 0
        : undefined;
  return integer !== undefined && fits(integer) ? integer : undefined;
}

function all(values: readonly unknown[], typeAt: (index: number) => SqlType): Value[] | undefined {
  const conformed = Array.from(values, (value, i) => conform(value, typeAt(i)));
  return conformed.includes(undefined) ? undefined : (conformed as Value[]);
}
