// How a value of one Avro type becomes one of another, for the types that have no parts. Here a time of day is always
// its raw number or text, whether or not SQL sees it as a TIME.
import { failData } from '../../../base/errors';
import { floorDivide, multiply, type Integer } from '../../../base/integer';
import { scalarConverter, unchanged, type Converter } from '../../../sql/runtime/casts';
import { timeText } from '../../../sql/runtime/datetime-text';
import { UTC, type Zone } from '../../../sql/runtime/zone';
import * as types from '../../../sql/types';
import type { SqlType, Value } from '../../../sql/types';
import { logicalTypeOf } from '../logical-types';
import type { LogicalType } from '../../logical-types/logical-type';
import { timeOfDayOf } from '../../logical-types/times-of-day';
import { timeMarkOf, type AvroType } from '../schema';
import { sqlTypeOf } from '../sql-types';
import { withoutTimeMarks } from '../time-type';
import { isPromotion } from './compatibility';

/** Connect's integers of under 32 bits, which Avro stores as `int`. */
const NARROW_INTEGERS = new Map<unknown, SqlType>([
  ['int8', types.TINYINT],
  ['int16', types.SMALLINT],
]);
const WIDER_NUMBERS: Readonly<Record<string, readonly string[]>> = {
  tinyint: ['smallint', 'int', 'bigint', 'float', 'double'],
  smallint: ['int', 'bigint', 'float', 'double'],
  int: ['bigint', 'double'],
  float: ['double'],
};

export function isScalar(type: AvroType): boolean {
  return type.kind === 'record'
    ? logicalTypeOf(type) !== undefined
    : type.kind !== 'union' && !('item' in type);
}

function storedLogicalTypeOf(type: AvroType): LogicalType | undefined {
  return logicalTypeOf(withoutTimeMarks(type));
}

function valueTypeOf(type: AvroType): SqlType {
  return (
    (type.kind === 'int' && NARROW_INTEGERS.get(type.json['connect.type'])) ||
    sqlTypeOf(withoutTimeMarks(type))
  );
}

/** An annotation that SQL knows nothing of, such as `time-millis`, and that readers may act on. */
function foreignMeaningOf(type: AvroType): unknown {
  return storedLogicalTypeOf(type) || 'name' in type
    ? undefined
    : (type.json.logicalType ?? type.json['connect.name']);
}

function holdsAllOf(to: SqlType, from: SqlType): boolean {
  if (from.kind === 'decimal' && to.kind === 'decimal')
    return to.scale >= from.scale && types.digitsOf(to) - to.scale >= types.digitsOf(from) - from.scale;
  return types.sameType(from, to) || (WIDER_NUMBERS[from.kind]?.includes(to.kind) ?? false);
}

/** Whether the bytes of each `from` are a `to` that means the same. */
export function hasSameBytes(from: AvroType, to: AvroType): boolean {
  const a = storedLogicalTypeOf(from);
  const b = storedLogicalTypeOf(to);
  if (from.kind !== to.kind && !(from.kind === 'int' && to.kind === 'long')) return false;
  if (foreignMeaningOf(from) !== foreignMeaningOf(to)) return false;
  if (!holdsAllOf(valueTypeOf(to), valueTypeOf(from))) return false;
  if ('size' in from && 'size' in to && from.size !== to.size) return false;
  if ('symbols' in from && 'symbols' in to)
    return from.symbols.every((symbol, i) => to.symbols[i] === symbol);
  if (!a || !b) return !b && !a?.decode;
  if (a.type.kind === 'decimal' && b.type.kind === 'decimal' && a.type.scale !== b.type.scale) return false;
  return a.readingDrops === b.readingDrops && a.writingDrops === b.writingDrops;
}

/**
 * A conversion of SQL values that loses nothing, or undefined. A computed column has only what SQL knows of its
 * values, so an annotation or digits that SQL never sees are no loss for it.
 */
export function losslessConverter(from: AvroType, to: AvroType, isComputed: boolean): Converter | undefined {
  if (hasSameBytes(from, to)) return unchanged;
  const rescale = timeRescaler(from, to);
  if (rescale) return timeRatio(from, to) >= 1 ? rescale : undefined;
  if (timeMarkOf(from) === 'new') return undefined;
  if (to.kind === 'enum')
    return from.kind === 'enum' && from.symbols.every((symbol) => to.symbols.includes(symbol))
      ? unchanged
      : undefined;
  const a = storedLogicalTypeOf(from);
  const b = storedLogicalTypeOf(to);
  const isWholeValue = !a?.readingDrops && !(a?.decode && from.kind === 'string') && !foreignMeaningOf(from);
  const isRestricted =
    b?.readingDrops || b?.writingDrops || b?.name === 'uuid' || (!b && to.kind === 'fixed');
  if (isRestricted || foreignMeaningOf(to) || !(isWholeValue || isComputed)) return undefined;
  const source = valueTypeOf(from);
  const target = valueTypeOf(to);
  const fits = holdsAllOf(target, source) || (isComputed && types.sameType(source, target));
  return fits ? scalarConverter(source, target, UTC) : undefined;
}

function timeRatio(from: AvroType, to: AvroType): number {
  return (timeOfDayOf(to)?.unitsPerSecond ?? NaN) / (timeOfDayOf(from)?.unitsPerSecond ?? NaN);
}

/** Undefined unless both types are times of day, stored as numbers. */
function timeRescaler(from: AvroType, to: AvroType): Converter | undefined {
  const ratio = timeRatio(from, to);
  if (Number.isNaN(ratio)) return undefined;
  return (time: Integer) => (ratio >= 1 ? multiply(time, ratio) : floorDivide(time, Math.round(1 / ratio)));
}

/** Converts a TIME between a number and text, or gives undefined. */
function timeSpeller(from: AvroType, to: AvroType): Converter | undefined {
  const source = timeMarkOf(from) && timeOfDayOf(from);
  const target = timeOfDayOf(to);
  if (!source || source === target) return undefined;
  if (target) return (raw) => target.encode(source.decode(raw));
  const isNewText = timeMarkOf(from) === 'new' && sqlTypeOf(to).kind === 'string';
  return isNewText ? (raw): string => timeText(source.decode(raw)) : undefined;
}

/** What a reader takes the type's raw values for, or the empty string if they are just that. */
export function meaningOf(type: AvroType): string {
  const logical = storedLogicalTypeOf(type);
  if (!logical) return String(foreignMeaningOf(type) ?? '');
  return logical.type.kind === 'decimal' ? `a decimal of scale ${logical.type.scale}` : logical.name;
}

/** Avro's promotion of a raw number, or undefined. It fails a record whose number it would round. */
export function promoter(from: AvroType, to: AvroType): Converter | undefined {
  if (!isPromotion(from, to) || from.kind === 'string' || from.kind === 'bytes') return undefined;
  if (meaningOf(from) !== meaningOf(to)) return undefined;
  if (from.kind === 'float' || to.kind === 'long') return unchanged;
  return function promote(value: Integer): Value {
    const result = to.kind === 'float' ? Math.fround(Number(value)) : Number(value);
    if (BigInt(result) === BigInt(value)) return result;
    return failData(
      'VALUE_DOES_NOT_FIT',
      `${value} would be rounded by the ${to.kind} that the output subject now has`,
    );
  };
}

/** The cast of Spark's INSERT under its ANSI store assignment policy, or undefined where that has none. */
export function insertConverter(from: AvroType, to: AvroType, zone: Zone): Converter | undefined {
  const rescale = timeRescaler(from, to);
  if (rescale) return rescale;
  const spell = timeSpeller(from, to);
  if (spell || timeMarkOf(from) === 'new') return spell;
  const source = sqlTypeOf(withoutTimeMarks(from));
  const target = valueTypeOf(to);
  const isAssignable =
    source.kind === target.kind ||
    target.kind === 'string' ||
    [types.isNumeric, types.isDatetime].some((isOfKind) => isOfKind(source) && isOfKind(target));
  return isAssignable ? scalarConverter(source, target, zone) : undefined;
}
