// Spark hands Java's formatter its internal values: a date is its day number, and a timestamp its microseconds.
import { abs, type Integer } from '../../../base/integer';
import type { SqlType, TypeKind, Value } from '../../types';
import { decimalText } from '../decimals';
import { checkLength } from '../limits';
import { nanosOfDay } from '../time-of-day';
import { valueText } from '../value-text';
import { UTC } from '../zone';

/** The size of the Java integer that holds each type, where one does. */
export const INTEGER_BITS: Record<TypeKind, number | undefined> = {
  tinyint: 8,
  smallint: 16,
  int: 32,
  date: 32,
  'year-month': 32,
  bigint: 64,
  timestamp: 64,
  timestamp_ntz: 64,
  time: 64,
  'day-time': 64,
  void: undefined,
  boolean: undefined,
  float: undefined,
  double: undefined,
  decimal: undefined,
  string: undefined,
  binary: undefined,
  interval: undefined,
  variant: undefined,
  array: undefined,
  map: undefined,
  struct: undefined,
};

/** Spark holds a time in nanoseconds. */
export function javaInteger(value: Value, type: SqlType): Integer {
  return type.kind === 'time' ? nanosOfDay(value as number) : (value as Integer);
}

/** What `%s` writes. The type must hold no binary, for which Spark writes an address in memory. */
export function javaText(value: Value, type: SqlType): string {
  if (value === null) return 'null';
  if (INTEGER_BITS[type.kind]) return String(javaInteger(value, type));
  if (type.kind === 'decimal') return bigDecimalText(value as Integer, type.scale);
  if (type.kind === 'array') return listText(value as Value[], () => type.element);
  if (type.kind === 'struct') return listText(value as Value[], (i) => type.fields[i].type);
  if (type.kind !== 'map') return valueText(value, type, UTC);
  const entries = value as Map<Value, Value>;
  const keys = listText([...entries.keys()], () => type.key);
  return `keys: ${keys}, values: ${listText([...entries.values()], () => type.value)}`;
}

function listText(items: readonly Value[], typeAt: (index: number) => SqlType): string {
  let text = '';
  for (const [i, item] of items.entries())
    checkLength((text += (i > 0 ? ',' : '') + javaText(item, typeAt(i))).length);
  return `[${text}]`;
}

/** One that is less than 10⁻⁶ has an exponent. */
function bigDecimalText(unscaled: Integer, scale: number): string {
  const digits = String(abs(unscaled));
  const exponent = digits.length - 1 - scale;
  return exponent >= -6
    ? decimalText(unscaled, scale)
    : `${decimalText(unscaled, digits.length - 1)}E${exponent}`;
}
