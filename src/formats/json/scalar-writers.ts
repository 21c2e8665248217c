// Writes the standard JSON form of each type that is not nested.
import type { ByteWriter } from '../../base/byte-writer';
import type { Integer } from '../../base/integer';
import { decimalText } from '../../sql/runtime/decimals';
import { floatingJson, quoted } from '../../sql/runtime/json/json-text';
import { doubleText, floatText } from '../../sql/runtime/number-text';
import { valueText } from '../../sql/runtime/value-text';
import type { Zone } from '../../sql/runtime/zone';
import type { NestedType, SqlType, Value, VariantValue } from '../../sql/types';
import { writeDate, writeTimestamp } from './iso-dates';

/** Writes one whole JSON value. */
export type ValueEncoder<T = Value> = (writer: ByteWriter, value: T) => void;

const SPACE = 0x20;
const QUOTE = 0x22;
const MINUS = 0x2d;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
const LAST_ASCII = 0x7f;
/** Up to this length a loop beats the native encoder. */
const SHORT_TEXT = 48;

export function scalarWriter(type: Exclude<SqlType, NestedType>, zone: Zone): ValueEncoder<never> {
  switch (type.kind) {
    case 'void':
      return writeNull;
    case 'boolean':
      return (writer, value: boolean) => writeRaw(writer, value ? 'true' : 'false');
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return writeInteger;
    case 'float':
      return (writer, value: number) => writeRaw(writer, floatingJson(value, floatText));
    case 'double':
      return (writer, value: number) => writeRaw(writer, floatingJson(value, doubleText));
    case 'decimal':
      return (writer, value: Integer) => writeRaw(writer, decimalText(value, type.scale));
    case 'string':
      return writeString;
    case 'binary':
      return writeBase64;
    case 'date':
      return writeDate;
    case 'timestamp':
      return (writer, value: Integer) => writeTimestamp(writer, value, zone);
    case 'timestamp_ntz':
      return writeTimestamp;
    case 'time':
    case 'year-month':
    case 'day-time':
    case 'interval':
      return (writer, value: Value) => writeString(writer, valueText(value, type, zone));
    case 'variant':
      return (writer, value: VariantValue) => writeRaw(writer, value.toJson(zone));
  }
}

/** Writes text that is JSON already. */
export function writeRaw(writer: ByteWriter, text: string): void {
  if (text.length <= SHORT_TEXT) {
    writer.reserve(text.length);
    const { bytes, at } = writer;
    let i = 0;
    for (; i < text.length && text.charCodeAt(i) <= LAST_ASCII; i++) bytes[at + i] = text.charCodeAt(i);
    if (i === text.length) {
      writer.at = at + i;
      return;
    }
  }
  const at = writer.skip(Buffer.byteLength(text));
  writer.bytes.write(text, at);
}

export function writeNull(writer: ByteWriter): void {
  writeRaw(writer, 'null');
}

export function writeString(writer: ByteWriter, text: string): void {
  if (text.length > SHORT_TEXT) return writeRaw(writer, quoted(text));
  writer.reserve(text.length + 2);
  const { bytes } = writer;
  let { at } = writer;
  bytes[at++] = QUOTE;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < SPACE || unit > LAST_ASCII || unit === QUOTE || unit === BACKSLASH)
      return writeRaw(writer, quoted(text));
    bytes[at++] = unit;
  }
  bytes[at++] = QUOTE;
  writer.at = at;
}

export function writeBase64(writer: ByteWriter, value: Buffer): void {
  writeRaw(writer, `"${value.toString('base64')}"`);
}

export function writeInteger(writer: ByteWriter, value: Integer): void {
  if (typeof value !== 'number' || Math.abs(value) >= 2 ** 31) return writeRaw(writer, String(value));
  if (value < 0) writer.byte(MINUS);
  let rest = Math.abs(value) | 0;
  let length = 1;
  for (let bound = 10; rest >= bound; bound *= 10) length++;
  const start = writer.skip(length);
  const { bytes } = writer;
  for (let at = start + length - 1; at >= start; at--) {
    bytes[at] = ZERO + (rest % 10);
    rest = (rest / 10) | 0;
  }
}
