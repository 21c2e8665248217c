// Casts to and from VARIANT.
import { setBounded } from '../../../base/collections';
import { DataError, failData, quote } from '../../../base/errors';
import { divide, fitsLong, multiply, powerOfTen, type Integer } from '../../../base/integer';
import * as types from '../../types';
import type { SqlType, Value } from '../../types';
import { scalarConverter, type Converter } from '../casts';
import { parserFor } from '../casts-from-text';
import { fitDecimal } from '../decimals';
import { MICROS_PER_SECOND } from '../timestamps';
import type { Zone } from '../zone';
import {
  decimalVariant,
  VARIANT_NULL,
  VariantArray,
  VariantObject,
  VariantScalar,
  type Variant,
} from './variant';

/** Whether a variant can hold the type. Only to_variant_object turns maps and structs into objects. */
export function fitsVariant(root: SqlType, allowsObjects: boolean): boolean {
  return !types.containsType(root, (type) => {
    if (type.kind === 'map') return !allowsObjects || type.key.kind !== 'string';
    return type.kind === 'struct' ? !allowsObjects : type.kind === 'void' || types.isInterval(type);
  });
}

/** The type must fit a variant. */
export function toVariant(value: Value, type: SqlType): Variant {
  if (value === null) return VARIANT_NULL;
  if (type.kind === 'variant') return value as Variant;
  if (type.kind === 'decimal') return fromDecimal(value as Integer, type);
  if (type.kind === 'time')
    failData('UNSUPPORTED_FEATURE', 'a variant cannot hold a TIME: cast it to a string first');
  if (type.kind === 'array')
    return new VariantArray((value as Value[]).map((item) => toVariant(item, type.element)));
  if (type.kind === 'struct')
    return objectOf(
      type.fields.map((field, i) => [field.name, toVariant((value as Value[])[i], field.type)]),
    );
  if (type.kind === 'map')
    return objectOf(
      Array.from(value as Map<string, Value>, ([name, item]) => [name, toVariant(item, type.value)]),
    );
  return new VariantScalar(types.isIntegral(type) ? types.BIGINT : type, value);
}

function fromDecimal(unscaled: Integer, { scale, widePrecision }: types.DecimalType): Variant {
  if (widePrecision !== undefined) fitDecimal(unscaled, scale, types.decimalType(types.MAX_PRECISION, scale));
  return decimalVariant(unscaled, scale);
}

function objectOf(entries: readonly [string, Variant][]): Variant {
  const members = new Map<string, Variant>();
  for (const [name, item] of entries) {
    if (members.has(name))
      failData('VARIANT_DUPLICATE_KEY', `the object would have the name ${quote(name)} twice`);
    members.set(name, item);
  }
  return new VariantObject(members);
}

/** Undefined where the cast is not allowed. With `nullOnError`, each part that does not fit becomes null. */
export function variantConverter(
  from: SqlType,
  to: SqlType,
  zone: Zone,
  nullOnError: boolean,
): Converter | undefined {
  if (from.kind === 'variant') return fitsVariant(to, true) ? fromVariant(to, zone, nullOnError) : undefined;
  return fitsVariant(from, false) ? (value: Value) => toVariant(value, from) : undefined;
}

/** Undefined where the variant does not fit. */
type Attempt = (variant: Variant, now: Integer) => Value | undefined;

function fromVariant(to: SqlType, zone: Zone, nullOnError: boolean): Converter<Variant> {
  if (to.kind === 'variant') return (variant) => variant;
  const attempt = types.isNested(to)
    ? toNested(to, (inner) => fromVariant(inner, zone, nullOnError))
    : toScalar(to, zone);
  return (variant, now) => {
    if (variant === VARIANT_NULL) return null;
    const value = attempt(variant, now);
    if (value !== undefined || nullOnError) return value ?? null;
    const problem = `the variant ${quote(variant.toJson(zone))} cannot be cast to ${types.typeName(to)}`;
    return failData('INVALID_VARIANT_CAST', `${problem}; try_cast and try_variant_get give null instead`);
  };
}

function toNested(to: types.NestedType, converterTo: (type: SqlType) => Converter<Variant>): Attempt {
  switch (to.kind) {
    case 'array': {
      const convert = converterTo(to.element);
      return (variant, now) =>
        variant instanceof VariantArray ? variant.items.map((item) => convert(item, now)) : undefined;
    }
    case 'map': {
      const convert = converterTo(to.value);
      return (variant, now) => {
        if (!(variant instanceof VariantObject)) return undefined;
        return new Map(variant.names().map((name) => [name, convert(variant.members.get(name)!, now)]));
      };
    }
    case 'struct': {
      const converters = to.fields.map(({ type }) => converterTo(type));
      // Of fields with one name, the last gets the value.
      const positions = new Map(to.fields.map(({ name }, i) => [name, i]));
      return (variant, now) => {
        if (!(variant instanceof VariantObject)) return undefined;
        return to.fields.map(({ name }, i) => {
          const member = positions.get(name) === i ? variant.members.get(name) : undefined;
          return member ? converters[i](member, now) : null;
        });
      };
    }
  }
}

function toScalar(to: SqlType, zone: Zone): Attempt {
  const converters = new Map<SqlType, Converter>();
  const converterFrom = (from: SqlType): Converter => scalarCast(from, to, zone) ?? (() => null);
  return (variant, now) => {
    if (!(variant instanceof VariantScalar)) return to.kind === 'string' ? variant.toJson(zone) : undefined;
    const { type, value } = variant;
    const convert =
      converters.get(type) ?? setBounded(converters, type, converterFrom(type), MAX_CACHED_TYPES);
    try {
      return convert(value as never, now) ?? undefined;
    } catch (error) {
      if (error instanceof DataError) return undefined;
      throw error;
    }
  };
}

const MAX_CACHED_TYPES = 64;

/** As a plain cast, but seconds that are too many for a timestamp do not fit, where that cast clamps or wraps. */
function scalarCast(from: SqlType, to: SqlType, zone: Zone): Converter | undefined {
  if (from.kind === 'string' && to.kind !== 'string') return parserFor(to, zone);
  if (to.kind !== 'timestamp' || (from.kind !== 'bigint' && from.kind !== 'decimal'))
    return scalarConverter(from, to, zone);
  const divisor = powerOfTen(from.kind === 'decimal' ? from.scale : 0);
  return (seconds: Integer) => {
    const micros = divide(multiply(seconds, MICROS_PER_SECOND), divisor);
    return fitsLong(micros) ? micros : null;
  };
}
