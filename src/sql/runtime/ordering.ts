import type { Integer } from '../../base/integer';
import { isOrderable, type CalendarInterval, type SqlType, type Value } from '../types';

/** Gives a negative number, zero or a positive one. Neither value may be null. */
export type Comparator = (a: Value, b: Value) => number;

/** Whether JavaScript's own `===` and `<` give Spark's answer. */
export function comparesNatively(type: SqlType): boolean {
  return isOrderable(type) && comparatorFor(type) === compareNatively;
}

export function comparatorFor(type: SqlType): Comparator {
  switch (type.kind) {
    case 'float':
    case 'double':
      return compareDoubles as Comparator;
    case 'string':
      return compareStrings as Comparator;
    case 'binary':
      return Buffer.compare as Comparator;
    case 'interval':
      return compareIntervals as Comparator;
    case 'array':
      return (a, b) => compareLists(a as Value[], b as Value[], () => type.element);
    case 'struct':
      return (a, b) => compareLists(a as Value[], b as Value[], (i) => type.fields[i].type);
    case 'void':
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'decimal':
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'time':
    case 'year-month':
    case 'day-time':
      return compareNatively as Comparator;
    case 'variant':
    case 'map':
      throw new Error(`a ${type.kind} has no order, so the analyzer should have refused this`);
  }
}

/**
 * Picks the greater of two values, or the lesser if `sign` is negative. It skips a null, and keeps the first
 * at a tie.
 */
export function minOrMax(order: Comparator, sign: number): (a: Value, b: Value) => Value {
  return (a, b) => (a === null || (b !== null && sign * order(b, a) > 0) ? b : a);
}

function compareNatively(a: Integer, b: Integer): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** NaN equals itself, and is greater than everything else. */
function compareDoubles(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** By code point, as UTF-8 bytes sort. UTF-16 units would put emoji before U+E000 to U+FFFF. */
function compareStrings(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

function compareIntervals(a: CalendarInterval, b: CalendarInterval): number {
  return a.months - b.months || a.days - b.days || compareNatively(a.micros, b.micros);
}

/** Nulls come first. */
function compareLists(a: Value[], b: Value[], typeAt: (index: number) => SqlType): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const eitherNull = a[i] === null || b[i] === null;
    const order = eitherNull
      ? Number(a[i] !== null) - Number(b[i] !== null)
      : comparatorFor(typeAt(i))(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
