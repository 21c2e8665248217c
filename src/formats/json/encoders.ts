// Functions that write whole SQL values as JSON, by their descriptions.
import { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { getOrAdd } from '../../base/collections';
import { quote, UsageError } from '../../base/errors';
import { scalarConverter, unchanged, type Converter } from '../../sql/runtime/casts';
import { quoted } from '../../sql/runtime/json/json-text';
import type { Zone } from '../../sql/runtime/zone';
import { isNested, typeName, withNullsAllowed } from '../../sql/types';
import type { MapType, SqlType, StructType, Value } from '../../sql/types';
import { describeType, type JsonMember, type JsonNode } from './description';
import { failNullOutput, failWithin, memberSite } from './errors';
import { scalarWriter, writeNull, writeString, type ValueEncoder } from './scalar-writers';

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;

export class Encoders {
  /** A recursive struct meets its own encoder here. */
  private readonly structs = new Map<StructType, Map<readonly JsonMember[], ValueEncoder>>();

  constructor(private readonly zone: Zone) {}

  nullable(type: SqlType, node: JsonNode, path: string): ValueEncoder {
    const write = this.nonNull(type, node, path);
    const onNull = nullWriter(node);
    return (writer, value) => (value === null ? onNull(writer) : write(writer, value));
  }

  /** Writes values of `type`, which are cast if the node has another. `path` is for the error if they cannot be. */
  nonNull(type: SqlType, node: JsonNode, path: string): ValueEncoder {
    const { type: wanted, codec } = node;
    if (type.kind === 'void') return writeNull;
    if (wanted.kind === 'variant' && type.kind !== 'variant' && !codec)
      return this.nonNull(type, describeType(withNullsAllowed(type), true), path);
    if (codec)
      return this.casting(type, wanted, (writer, value) => codec.write(writer, value as never), path);
    if (!isNested(wanted))
      return this.casting(type, wanted, scalarWriter(wanted, this.zone) as ValueEncoder, path);
    if (type.kind !== wanted.kind || !isNested(type)) refuseType(type, wanted, path);
    if (type.kind === 'struct') return this.struct(type, node.members!, path);
    if (type.kind === 'map') return this.map(type, node, path);
    return listWriter(this.nullable(type.element, node.element!, path)) as ValueEncoder;
  }

  private casting(from: SqlType, to: SqlType, write: ValueEncoder, path: string): ValueEncoder {
    const convert = (scalarConverter(from, to, this.zone) ?? refuseType(from, to, path)) as Converter<Value>;
    if (convert === unchanged) return write;
    return (writer, value) => write(writer, convert(value, 0) ?? failNullOutput());
  }

  private struct(type: StructType, members: readonly JsonMember[], path: string): ValueEncoder {
    const known = getOrAdd(this.structs, type, () => new Map());
    if (known.has(members)) return known.get(members)!;
    const parts: { member: JsonMember; position: number; label: ByteReader; write: ValueEncoder }[] = [];
    const writeStruct: ValueEncoder = (writer, values) => {
      writer.byte(OPEN_OBJECT);
      for (const { member, position, label, write } of parts) {
        const value = position < 0 ? (member.node.default ?? null) : (values as Value[])[position];
        if (value === null && member.node.omitsNull) continue;
        writeLabel(writer, label);
        try {
          write(writer, value);
        } catch (error) {
          failWithin(memberSite(member.name), error);
        }
      }
      writer.byte(CLOSE_OBJECT);
    };
    known.set(members, writeStruct);
    for (const [i, position] of positionsFor(members, type.fields, path).entries()) {
      const member = members[i];
      const from = type.fields[position]?.type ?? member.node.type;
      const write = this.nullable(from, member.node, pathTo(path, member.name));
      parts.push({ member, position, label: labelFor(member.name), write });
    }
    return writeStruct;
  }

  private map(type: MapType, node: JsonNode, path: string): ValueEncoder {
    const writeKey = this.nullable(type.key, node.key!, path);
    const writeValue = this.nullable(type.value, node.element!, path);
    if (node.isPairs)
      return listWriter<[Value, Value]>((writer, [key, value]) => {
        writer.byte(OPEN_ARRAY);
        writeKey(writer, key);
        writer.byte(COMMA);
        writeValue(writer, value);
        writer.byte(CLOSE_ARRAY);
      }) as ValueEncoder;
    return (writer, map) => {
      writer.byte(OPEN_OBJECT);
      for (const [key, value] of map as Map<Value, Value>) {
        separateMember(writer);
        const start = writer.at;
        writeKey(writer, key);
        if (writer.bytes[start] !== QUOTE) quoteFrom(writer, start);
        writer.byte(COLON);
        writeValue(writer, value);
      }
      writer.byte(CLOSE_OBJECT);
    };
  }
}

export function nullWriter({
  nullable,
  nullMeansDefault,
  default: fallback,
}: JsonNode): (writer: ByteWriter) => void {
  return nullable || (nullMeansDefault && fallback !== undefined) ? writeNull : failNullOutput;
}

export function pathTo(parent: string, name: string): string {
  return parent === '' ? name : `${parent}.${name}`;
}

/** For each member, the position of the field that has its name, or -1 if it can do without one. */
export function positionsFor(
  members: readonly JsonMember[],
  fields: readonly { readonly name: string }[],
  path: string,
): number[] {
  return members.map(({ name, node }, i) => {
    if (fields[i]?.name === name) return i;
    const exact = fields.findIndex((field) => field.name === name);
    const position =
      exact >= 0 ? exact : fields.findIndex((field) => field.name.toLowerCase() === name.toLowerCase());
    if (position >= 0 || node.nullable || node.default !== undefined) return position;
    return refuse(`${quote(pathTo(path, name))} must have a value, and there is no such column`);
  });
}

export function refuseType(from: SqlType, to: SqlType, path: string): never {
  return refuse(`${quote(path)} is ${typeName(to)}, and cannot take ${typeName(from)}`);
}

function refuse(problem: string): never {
  throw new UsageError('INCOMPATIBLE_DATA_FOR_TABLE', `in the output's schema, ${problem}`);
}

/** A comma, the name and a colon. */
export function labelFor(name: string): ByteReader {
  return new ByteReader(Buffer.from(`,${quoted(name)}:`));
}

export function writeLabel(writer: ByteWriter, label: ByteReader): void {
  writer.copy(label, isAtFirstMember(writer) ? 1 : 0, label.end);
}

export function separateMember(writer: ByteWriter): void {
  if (!isAtFirstMember(writer)) writer.byte(COMMA);
}

/** No value ends with an opening brace. */
function isAtFirstMember({ bytes, at }: ByteWriter): boolean {
  return bytes[at - 1] === OPEN_OBJECT;
}

/** Turns the JSON that has been written since `start` into a string that holds it. */
function quoteFrom(writer: ByteWriter, start: number): void {
  const json = writer.bytes.toString('utf8', start, writer.at);
  writer.at = start;
  writeString(writer, json);
}

function listWriter<Item>(writeItem: ValueEncoder<Item>): ValueEncoder<Iterable<Item>> {
  return (writer, items) => {
    writer.byte(OPEN_ARRAY);
    const start = writer.at;
    for (const item of items) {
      if (writer.at > start) writer.byte(COMMA);
      writeItem(writer, item);
    }
    writer.byte(CLOSE_ARRAY);
  };
}
