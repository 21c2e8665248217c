// to_json: SQL values as JSON text.
import { abs, type Integer } from '../../../base/integer';
import type { MapType, SqlType, StructType, Value, VariantValue } from '../../types';
import { decimalText } from '../decimals';
import { checkLength } from '../limits';
import { doubleText, floatText } from '../number-text';
import { nanosOfDay } from '../time-of-day';
import { valueText } from '../value-text';
import type { Zone } from '../zone';
import { floatingJson, quoted, quotedInAscii } from './json-text';

export interface WriterOptions {
  readonly zone: Zone;
  readonly pretty: boolean;
  readonly sortKeys: boolean;
  readonly ignoreNullFields: boolean;
  readonly asciiOnly: boolean;
  datetimeWriter(kind: 'date' | 'timestamp' | 'timestamp_ntz' | 'time'): (value: Integer) => string;
}

/** `depth` counts the objects around the value, by which pretty text is indented. */
type Writer = (value: Value, depth: number) => string;

export class JsonWriter {
  /** A recursive struct meets its own writer here. */
  private readonly structs = new Map<StructType, Writer>();
  private readonly quote: (text: string) => string;
  private readonly colon: string;

  constructor(private readonly options: WriterOptions) {
    this.quote = options.asciiOnly ? quotedInAscii : quoted;
    this.colon = options.pretty ? ' : ' : ':';
  }

  writerFor(type: SqlType): Writer {
    const write = this.nonNull(type) as Writer;
    return (value, depth) => (value === null ? 'null' : write(value, depth));
  }

  private nonNull(type: SqlType): (value: never, depth: number) => string {
    const { quote, options } = this;
    switch (type.kind) {
      case 'void':
      case 'boolean':
      case 'tinyint':
      case 'smallint':
      case 'int':
      case 'bigint':
        return (value: boolean | Integer) => String(value);
      case 'float':
        return (value: number) => floatingJson(value, floatText);
      case 'double':
        return (value: number) => floatingJson(value, doubleText);
      case 'decimal':
        return (value: Integer) => javaDecimalText(value, type.scale);
      case 'string':
        return quote;
      case 'binary':
        return (value: Buffer) => `"${value.toString('base64')}"`;
      case 'date':
      case 'timestamp':
      case 'timestamp_ntz':
      case 'time': {
        const write = options.datetimeWriter(type.kind);
        return (value: Integer) => quote(write(value));
      }
      case 'year-month':
      case 'day-time':
      case 'interval':
        return (value: Value) => quote(valueText(value, type, options.zone));
      case 'variant':
        return (value: VariantValue) => value.toJson(options.zone);
      case 'array':
        return this.array(this.writerFor(type.element));
      case 'map':
        return this.map(type);
      case 'struct':
        return this.structs.get(type) ?? this.struct(type);
    }
  }

  private array(write: Writer): Writer {
    const { pretty } = this.options;
    return (items, depth) => {
      let text = '';
      for (const item of items as Value[]) {
        text += (text === '' ? '' : pretty ? ', ' : ',') + write(item, depth);
        checkLength(text.length);
      }
      return !pretty ? `[${text}]` : text === '' ? '[ ]' : `[ ${text} ]`;
    };
  }

  private map(type: MapType): Writer {
    const write = this.writerFor(type.value);
    return (map, depth) => {
      const entries = Array.from(map as Map<Value, Value>, ([key, value]) => ({
        name: keyText(key, type.key, this.options.zone),
        value,
      }));
      let text = '';
      for (const { name, value } of this.inOrder(entries))
        text = this.withMember(text, this.quote(name) + this.colon + write(value, depth + 1), depth);
      return this.object(text, depth);
    };
  }

  private struct(type: StructType): Writer {
    const { ignoreNullFields } = this.options;
    const members: { label: string; position: number; write: Writer }[] = [];
    const writer: Writer = (values, depth) => {
      let text = '';
      for (const { label, position, write } of members) {
        const value = (values as Value[])[position];
        if (value !== null || !ignoreNullFields)
          text = this.withMember(text, label + write(value, depth + 1), depth);
      }
      return this.object(text, depth);
    };
    this.structs.set(type, writer);
    for (const field of this.inOrder(type.fields.map((field, position) => ({ ...field, position })))) {
      const label = this.quote(field.name) + this.colon;
      members.push({ label, position: field.position, write: this.writerFor(field.type) });
    }
    return writer;
  }

  private inOrder<T extends { readonly name: string }>(members: T[]): T[] {
    return this.options.sortKeys ? members.sort(byName) : members;
  }

  private withMember(members: string, member: string, depth: number): string {
    checkLength(members.length + member.length);
    return (
      (members === '' ? '' : `${members},`) + (this.options.pretty ? lineBreak(depth + 1) + member : member)
    );
  }

  private object(members: string, depth: number): string {
    if (!this.options.pretty) return `{${members}}`;
    return members === '' ? '{ }' : `{${members}${lineBreak(depth)}}`;
  }
}

/** By UTF-16 units, as Java sorts strings. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

function lineBreak(depth: number): string {
  return `\n${'  '.repeat(depth)}`;
}

/** A decimal below 0.000001 gets an exponent. */
function javaDecimalText(unscaled: Integer, scale: number): string {
  const digits = String(abs(unscaled));
  const exponent = digits.length - 1 - scale;
  if (exponent >= -6) return decimalText(unscaled, scale);
  return `${decimalText(unscaled, digits.length - 1)}E${exponent}`;
}

/** Spark writes a map's key as it holds it, so a date is a count of days. */
function keyText(key: Value, type: SqlType, zone: Zone): string {
  if (key === null) return 'null';
  if (type.kind === 'decimal') return javaDecimalText(key as Integer, type.scale);
  if (type.kind === 'time') return String(nanosOfDay(key as number));
  if (type.kind === 'array' || type.kind === 'struct') {
    const typeAt = (i: number): SqlType => (type.kind === 'array' ? type.element : type.fields[i].type);
    return `[${(key as Value[]).map((item, i) => keyText(item, typeAt(i), zone)).join()}]`;
  }
  const isPlain = typeof key !== 'object' && type.kind !== 'float' && type.kind !== 'double';
  return isPlain ? String(key) : valueText(key, type, zone);
}
