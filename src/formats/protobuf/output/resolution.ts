// How columns go into the fields of the message that is written: which goes where, and whether bytes can be copied.
import { DataError, failData, quote, UsageError } from '../../../base/errors';
import { scalarConverter, type Converter } from '../../../sql/runtime/casts';
import type { Zone } from '../../../sql/runtime/zone';
import {
  isDatetime,
  isNested,
  isNumeric,
  mayOverflow,
  sameType,
  typeName,
  type SqlType,
  type Value,
} from '../../../sql/types';
import { enumIn, fullNameOf, messageIn, simpleName, wrappedField, type Field, type Message } from '../schema';
import { itemTypeOf, logicalOf, unsetValueOf } from '../sql-types';

export type Path = readonly string[];

/** `original` is the input's field that the column passes through or replaces. */
export interface ColumnName {
  readonly name: string;
  readonly original?: Field;
}

export class Resolution {
  readonly warnings = new Set<string>();

  /** `mayLeaveOut` is given for a schema that someone else owns, whose numbers need not be the input's. */
  constructor(
    private readonly zone: Zone,
    private readonly mayLeaveOut?: (column: string) => boolean,
  ) {}

  get isOwnedByOthers(): boolean {
    return this.mayLeaveOut !== undefined;
  }

  refuse(path: Path, problem: string): never {
    throw new UsageError(
      'INCOMPATIBLE_DATA_FOR_TABLE',
      `in the output's schema, ${quote(path.join('.'))} ${problem}`,
    );
  }

  warn(path: Path, problem: string): void {
    this.warnings.add(`in the output's schema, ${quote(path.join('.'))} ${problem}`);
  }

  /** The field of each column, or undefined for one that is left out. */
  fieldsFor(columns: readonly ColumnName[], target: Message, path: Path): (Field | undefined)[] {
    const free = new Set(target.fields);
    const isAlike = (field: Field, { name, original }: ColumnName): boolean =>
      this.isOwnedByOthers
        ? field.name.toLowerCase() === name.toLowerCase()
        : field.number === original?.number;
    const take = (test: (field: Field) => boolean): Field | undefined => {
      const field = [...free].find(test);
      return field && free.delete(field) ? field : undefined;
    };
    const fields = columns
      .map(({ name }) => take((field) => field.name === name))
      .map((named, i) => named ?? take((field) => isAlike(field, columns[i])));
    for (const [i, { name }] of columns.entries()) {
      if (fields[i]) continue;
      if (!this.mayLeaveOut?.(name))
        this.refuse([...path, name], 'has no field. Drop the column, or add the field');
      this.warn([...path, name], 'has no field, so it is left out');
    }
    for (const { name, label } of free)
      if (label === 'required') this.refuse([...path, name], 'is required, and no column fills it');
    return fields;
  }

  /** Whether the unknown fields of `source` would mean the same in `target`. */
  sharesNumbers(source: Message, target: Message): boolean {
    return !this.isOwnedByOthers || simpleName(source.name) === simpleName(target.name);
  }

  /** Whether each value of `source`, without its tag, is that value of `target`. */
  copiesValues(source: Field, target: Field, visited: [Message, Message][] = []): boolean {
    const isRepeated = source.label === 'repeated';
    if (isRepeated !== (target.label === 'repeated') || (isRepeated && !source.isGroup !== !target.isGroup))
      return false;
    const from = messageIn(source);
    const to = messageIn(target);
    if (from && to) {
      const isLogical = logicalOf(source) !== undefined || logicalOf(target) !== undefined;
      if (isLogical && !isSameValueType(source, target)) return false;
      return !wrappedField(from) === !wrappedField(to) && this.copiesMessage(from, to, visited);
    }
    const fromEnum = enumIn(source);
    const toEnum = enumIn(target);
    if (!fromEnum || !toEnum)
      return (
        source.type === target.type &&
        isSameValueType(source, target) &&
        (!target.checksUtf8 || source.checksUtf8 === true)
      );
    const hasValue = ({ name, number }: { name: string; number: number }): boolean =>
      toEnum.values.some(
        (value) => value.number === number && (value.name === name || !this.isOwnedByOthers),
      );
    return fromEnum.isClosed === toEnum.isClosed && fromEnum.values.every(hasValue);
  }

  /** Whether the bytes of `source`, tags and all, can stay as they are, and mean the same when they are absent. */
  copiesField(source: Field, target: Field, visited: [Message, Message][] = []): boolean {
    const isUnsetAlike =
      source.label === 'required' ||
      (target.label !== 'required' && isSameValue(unsetValueOf(source), unsetValueOf(target)));
    return (
      source.number === target.number &&
      !source.isGroup === !target.isGroup &&
      this.copiesValues(source, target, visited) &&
      (source.label === 'repeated' ||
        isUnsetAlike ||
        (enumIn(source) !== undefined && source.label === 'implicit' && target.label === 'implicit'))
    );
  }

  copiesMessage(source: Message, target: Message, visited: [Message, Message][] = []): boolean {
    if (source.importPath && fullNameOf(source) === fullNameOf(target)) return true;
    if (visited.some(([a, b]) => a === source && b === target)) return true;
    visited.push([source, target]);
    const partners = source.fields.map(
      ({ name, number }) =>
        target.fields.find((field) => field.name === name) ??
        (this.isOwnedByOthers ? undefined : target.fields.find((field) => field.number === number)),
    );
    const pairs = new Map(source.fields.map((field, i) => [field, partners[i]]));
    return (
      (this.sharesNumbers(source, target) || target.isMapEntry === true) &&
      target.fields.every((field) => field.label !== 'required' || partners.includes(field)) &&
      [...pairs].every(([from, to]) => to && this.copiesField(from, to, visited) && keepsOneof(from, pairs))
    );
  }

  /** Converts a value to the type of a field. Undefined if it needs no converting. */
  converter(from: SqlType, to: SqlType, path: Path): Converter<Value> | undefined {
    const { zone } = this;
    const isSameValues = from.kind === to.kind && !this.isOwnedByOthers && from.kind !== 'decimal';
    if (isSameValues || (sameType(from, to) && !mayOverflow(from, to))) return undefined;
    if (from.kind === 'variant' && to.kind === 'string')
      return (value) => (value as Extract<Value, { toJson: unknown }>).toJson(zone);
    const isOfOneKind = [isNumeric, isDatetime].some((isOfKind) => isOfKind(from) && isOfKind(to));
    const isAssignable = !isNested(from) && (from.kind === to.kind || to.kind === 'string' || isOfOneKind);
    const convert = (isAssignable ? scalarConverter(from, to, zone) : undefined) as
      Converter<Value> | undefined;
    if (!convert)
      this.refuse(path, `is ${typeName(to)}, and the column is ${typeName(from)}; it needs a CAST`);
    if (this.isOwnedByOthers || !isNumeric(from)) return convert;
    return withoutRounding(convert, scalarConverter(to, from, zone) as Converter<Value>, to);
  }
}

/**
 * Whether the field has the same rivals in both messages, where `pairs` gives each source field's target. A record may
 * hold members that a later one overrides, and those must stay overridden.
 */
export function keepsOneof(field: Field, pairs: ReadonlyMap<Field, Field | undefined>): boolean {
  const { oneof } = pairs.get(field)!;
  if (field.oneof === undefined && oneof === undefined) return true;
  return [...pairs].every(([from, to]) => {
    const wasRival = field.oneof !== undefined && from.oneof === field.oneof;
    return from === field || wasRival === (oneof !== undefined && to?.oneof === oneof);
  });
}

function isSameValueType(source: Field, target: Field): boolean {
  return (
    sameType(itemTypeOf(source), itemTypeOf(target)) && !mayOverflow(itemTypeOf(source), itemTypeOf(target))
  );
}

function isSameValue(a: Value, b: Value): boolean {
  return Buffer.isBuffer(a) && Buffer.isBuffer(b) ? a.equals(b) : Object.is(a, b);
}

function withoutRounding(convert: Converter<Value>, back: Converter<Value>, to: SqlType): Converter<Value> {
  const isExact = (value: Value, result: Value): boolean => {
    try {
      const again = back(result, 0);
      return again === value || Object.is(again, value);
    } catch (error) {
      if (error instanceof DataError) return false;
      throw error;
    }
  };
  return function convertExactly(value): Value {
    const result = convert(value, 0);
    if (isExact(value, result)) return result;
    return failData(
      'VALUE_DOES_NOT_FIT',
      `the value would be rounded by the ${typeName(to)} that the output subject has`,
    );
  };
}
