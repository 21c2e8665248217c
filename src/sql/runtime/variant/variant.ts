// A VARIANT is a tree that never changes. Edits share the parts that they leave alone.
import { failData } from '../../../base/errors';
import { divide, remainder, type Integer } from '../../../base/integer';
import { STRICT_JSON } from '../../../base/json-scanner/syntax';
import { decimalType, MAX_PRECISION, VOID, type SqlType, type Value, type VariantValue } from '../../types';
import { timestampText } from '../datetime-text';
import { floatingJson, quoted } from '../json/json-text';
import { checkLength } from '../limits';
import { doubleText, floatText } from '../number-text';
import { localSecondsOf, secondsOf } from '../timestamps';
import { valueText } from '../value-text';
import type { Zone } from '../zone';
import { offsetText } from '../zone-names';

export type Variant = VariantScalar | VariantArray | VariantObject;

export const MAX_VARIANT_DEPTH = STRICT_JSON.maxDepth;

/** An integer of any type is held as a bigint, and a JSON null as a null of type void. */
export class VariantScalar implements VariantValue {
  constructor(
    readonly type: SqlType,
    readonly value: Value,
  ) {}

  get depth(): number {
    return 0;
  }

  get size(): number {
    const { value } = this;
    return typeof value === 'string' || value instanceof Buffer ? value.length + 1 : 1;
  }

  toJson(zone: Zone): string {
    const { type, value } = this;
    if (type.kind === 'string') return quoted(value as string);
    if (type.kind === 'double' || type.kind === 'float')
      return floatingJson(value as number, type.kind === 'float' ? floatText : doubleText);
    if (type.kind === 'binary') return `"${(value as Buffer).toString('base64')}"`;
    if (type.kind === 'timestamp') return `"${timestampWithOffset(value as Integer, zone)}"`;
    const text = valueText(value, type, zone);
    return type.kind === 'date' || type.kind === 'timestamp_ntz' ? `"${text}"` : text;
  }
}

export const VARIANT_NULL = new VariantScalar(VOID, null);

/** The offset is cut to whole minutes. */
function timestampWithOffset(timestamp: Integer, zone: Zone): string {
  const minutes = Math.trunc((localSecondsOf(timestamp, zone) - secondsOf(timestamp)) / 60);
  return timestampText(timestamp, zone) + (minutes === 0 ? '+00:00' : offsetText(minutes * 60));
}

const DECIMAL_TYPES = Array.from({ length: MAX_PRECISION + 1 }, (_, scale) =>
  decimalType(MAX_PRECISION, scale),
);

/** Spark drops the zeros at the end of a fraction. */
export function decimalVariant(unscaled: Integer, scale: number): VariantScalar {
  if (scale > 0 && remainder(unscaled, 10) === 0) return decimalVariant(divide(unscaled, 10), scale - 1);
  return new VariantScalar(DECIMAL_TYPES[scale], unscaled);
}

/** Measures itself as it is made, so that no series of edits can make a value too deep or too large to write. */
abstract class Container {
  readonly depth: number = 1;
  /** A lower bound on the length of its JSON. */
  readonly size: number;

  constructor(children: Iterable<Variant>, ownSize: number) {
    this.size = ownSize + 1;
    for (const { depth, size } of children) {
      if (depth >= this.depth) this.depth = depth + 1;
      this.size += size;
    }
    checkLength(this.size);
    if (this.depth > MAX_VARIANT_DEPTH) failTooDeep();
  }
}

export function failTooDeep(): never {
  return failData('VALUE_TOO_LARGE', `the variant would nest more than ${MAX_VARIANT_DEPTH} levels deep`);
}

export class VariantArray extends Container implements VariantValue {
  constructor(readonly items: readonly Variant[]) {
    super(items, items.length);
  }

  toJson(zone: Zone): string {
    let text = '';
    for (const item of this.items) text += (text === '' ? '' : ',') + item.toJson(zone);
    checkLength(text.length);
    return `[${text}]`;
  }
}

export class VariantObject extends Container implements VariantValue {
  constructor(readonly members: ReadonlyMap<string, Variant>) {
    super(members.values(), totalLength(members.keys()));
  }

  /** In Spark's order, which is that of UTF-16 units. */
  names(): string[] {
    return [...this.members.keys()].sort();
  }

  toJson(zone: Zone): string {
    let text = '';
    for (const name of this.names())
      text += `${text === '' ? '' : ','}${quoted(name)}:${this.members.get(name)!.toJson(zone)}`;
    checkLength(text.length);
    return `{${text}}`;
  }
}

function totalLength(names: Iterable<string>): number {
  let length = 0;
  for (const name of names) length += name.length + 1;
  return length;
}
