import { DataError } from '../../base/errors';
import { SqlError } from '../errors';
import { scalarConverter, unchanged, type Converter } from '../runtime/casts';
import { parserFor } from '../runtime/casts-from-text';
import { buildMap, keyFunctionFor } from '../runtime/collections';
import { parseTimestampParts } from '../runtime/datetime-text';
import { variantCasts } from '../runtime/libraries';
import { mapKeepingRepeats } from '../runtime/repeated-keys';
import type { Zone } from '../runtime/zone';
import { callHelper, constant, NOW, tryOrNull, type Expr } from '../tree';
import {
  acceptsType,
  containsType,
  holdsVariant,
  isFloating,
  isNested,
  isTimestamp,
  mayOverflow,
  sameType,
  TIMESTAMP,
  typeName,
  withNullsAllowed,
} from '../types';
import type { SqlType, Value } from '../types';
import { moving } from './choices';
import type { SqlSettings } from './settings';
import { specialDatetime } from './special-datetimes';

/** With `nullOnElementError`, an element, a map's value or a field that cannot be converted becomes null. */
export function cast(value: Expr, wanted: SqlType, settings: SqlSettings, nullOnElementError = false): Expr {
  const from = value.type;
  if (isOfType(value, wanted)) return value;
  // Any part of a variant can be null, even where the type says NOT NULL.
  const to = holdsVariant(from) && !sameType(from, wanted) ? withNullsAllowed(wanted) : wanted;
  const convert = converter(from, to, settings.zone, nullOnElementError);
  if (!convert)
    throw new SqlError('DATATYPE_MISMATCH', `${typeName(from)} cannot be cast to ${typeName(to)}`);

  const text =
    value.kind === 'constant' && from.kind === 'string' ? (value.value as string | null) : undefined;
  const special = text ? specialDatetime(text, to, settings) : undefined;
  if (special) return special;
  // A time without a date is taken as today's, so such a cast needs the clock and cannot be folded.
  const readsClock =
    isNested(to) ||
    (from.kind === 'variant' && to.kind === 'timestamp') ||
    (from.kind === 'time' && isTimestamp(to)) ||
    (from.kind === 'string' &&
      to.kind === 'timestamp' &&
      (text === undefined || parseTimestampParts(text ?? '')?.day === null));
  const now = readsClock && !(isNested(to) && value.kind === 'constant') ? NOW : constant(TIMESTAMP, 0);
  const result = callHelper(to, convert, [value, now], { returnsNull: returnsNull(from, to) });
  return convert === unchanged && sameType(from, to) ? moving(result, { sources: [value] }) : result;
}

/** The clock, if text that is read as `type` can need it. Without it, a call on constants can be folded. */
export function clockFor(type: SqlType): Expr {
  return containsType(type, ({ kind }) => kind === 'timestamp') ? NOW : constant(TIMESTAMP, 0);
}

function isOfType({ type }: Expr, wanted: SqlType): boolean {
  if (isNested(wanted)) return acceptsType(wanted, type) && acceptsType(type, wanted);
  return sameType(type, wanted) && !mayOverflow(type, wanted);
}

export function tryCast(value: Expr, to: SqlType, settings: SqlSettings): Expr {
  // Bad text is common in try_cast, so this calls the parser directly. Throwing and catching costs
  // microseconds.
  const isText = value.type.kind === 'string' && value.kind !== 'constant';
  const parse = isText && to.kind !== 'timestamp' ? parserFor(to, settings.zone) : undefined;
  return tryOrNull(
    [value],
    parse ? callHelper(to, parse, [value], { returnsNull: true }) : cast(value, to, settings, true),
  );
}

function returnsNull(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'variant') return true;
  return (isFloating(from) && to.kind === 'decimal') || (from.kind === 'string' && to.kind === 'interval');
}

function converter(
  from: SqlType,
  to: SqlType,
  zone: Zone,
  nullOnError: boolean,
  depth = 0,
): Converter | undefined {
  if (from.kind === 'variant' || (to.kind === 'variant' && from.kind !== 'void'))
    return variantCasts().variantConverter(from, to, zone, nullOnError);
  if (!isNested(from) || !isNested(to)) return scalarConverter(from, to, zone);
  if (sameType(from, to)) return unchanged;
  // Between two different recursive structs, this would recurse for ever.
  if (depth > 100) return undefined;
  const inner = (a: SqlType, b: SqlType): Converter<Value> | undefined => {
    const convert = converter(a, b, zone, nullOnError, depth + 1) as Converter<Value> | undefined;
    return convert && forElement(convert, nullOnError);
  };
  switch (from.kind) {
    case 'array': {
      const element = to.kind === 'array' ? inner(from.element, to.element) : undefined;
      return element && ((items: Value[], now) => items.map((item) => element(item, now)));
    }
    case 'map': {
      if (to.kind !== 'map' || holdsVariant(to.key)) return undefined;
      const key = inner(from.key, to.key);
      const value = inner(from.value, to.value);
      if (!key || !value || (nullOnError && from.key.kind === 'string' && to.key.kind !== 'string'))
        return undefined;
      if (sameType(from.key, to.key))
        return (map: Map<Value, Value>, now) =>
          mapKeepingRepeats(Array.from(map, ([k, v]) => [k, value(v, now)]));
      return (map: Map<Value, Value>, now) =>
        buildMap(
          Array.from(map.keys(), (k) => key(k, now)),
          Array.from(map.values(), (v) => value(v, now)),
          keyFunctionFor(to.key),
        );
    }
    case 'struct': {
      if (to.kind !== 'struct' || from.fields.length !== to.fields.length) return undefined;
      const fields: Converter<Value>[] = [];
      for (const [i, field] of from.fields.entries()) {
        const convert = inner(field.type, to.fields[i].type);
        if (!convert) return undefined;
        fields.push(convert);
      }
      return (values: Value[], now) => values.map((value, i) => fields[i](value, now));
    }
  }
}

function forElement(convert: Converter<Value>, nullOnError: boolean): Converter<Value> {
  return (value, now) => {
    try {
      return value === null ? null : convert(value, now);
    } catch (error) {
      if (nullOnError && error instanceof DataError) return null;
      throw error;
    }
  };
}
