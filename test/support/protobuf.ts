// Protobuf through Buf's runtime, which shares no code with ours. It takes descriptors, which are made here from text.
import { create, createFileRegistry, fromBinary, toBinary, type DescMessage } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema, type FileDescriptorProto } from '@bufbuild/protobuf/wkt';
import * as protobufjs from 'protobufjs';

const TYPES =
  ' double float int64 uint64 int32 fixed64 fixed32 bool string group message bytes uint32 enum sfixed32 sfixed64 sint32 sint64'.split(
    ' ',
  );

export const proto3 = (body: string) => `syntax = "proto3"; ${body}`;
export const proto2 = (body: string) => `syntax = "proto2"; ${body}`;

const IMPORTS: Record<string, string> = {
  'confluent/meta.proto': 'package confluent;',
  'confluent/type/decimal.proto':
    'package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }',
  'google/protobuf/duration.proto':
    'package google.protobuf; message Duration { int64 seconds = 1; int32 nanos = 2; }',
  'google/protobuf/timestamp.proto':
    'package google.protobuf; message Timestamp { int64 seconds = 1; int32 nanos = 2; }',
  'google/protobuf/wrappers.proto':
    'package google.protobuf; message Int32Value { int32 value = 1; } message StringValue { string value = 1; }',
  'google/type/date.proto':
    'package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }',
  'google/type/timeofday.proto':
    'package google.type; message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }',
};

function typesOf(namespace: protobufjs.NamespaceBase) {
  const { nestedArray } = namespace;
  return {
    messages: nestedArray.filter((type) => type instanceof protobufjs.Type).map(messageDescriptor),
    enumType: nestedArray
      .filter((type) => type instanceof protobufjs.Enum)
      .map(({ name, values }) => ({
        name,
        value: Object.entries(values).map(([name, number]) => ({ name, number })),
      })),
  };
}

function typeOf({ type, resolvedType, delimited }: protobufjs.Field) {
  if (!resolvedType) return { type: TYPES.indexOf(type) };
  const kind = resolvedType instanceof protobufjs.Enum ? 'enum' : delimited ? 'group' : 'message';
  return { type: TYPES.indexOf(kind), typeName: resolvedType.fullName };
}

function messageDescriptor(message: protobufjs.Type): object {
  const { messages, enumType } = typesOf(message);
  const oneofs = message.oneofsArray.toSorted(
    (a, b) => Number(a.name[0] === '_') - Number(b.name[0] === '_'),
  );
  const field = message.fieldsArray.map((field) => {
    const { name, id: number, options = {} } = field;
    if (!(field instanceof protobufjs.MapField))
      return {
        name,
        number,
        label: field.repeated ? 3 : field.required ? 2 : 1,
        ...typeOf(field),
        oneofIndex: field.partOf ? oneofs.indexOf(field.partOf) : undefined,
        proto3Optional: options.proto3_optional,
        defaultValue: options.default === undefined ? undefined : String(options.default),
        options: { packed: options.packed },
      };
    const entry = `${name.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase())}Entry`;
    const key = { name: 'key', number: 1, label: 1, type: TYPES.indexOf(field.keyType) };
    messages.push({
      name: entry,
      field: [key, { name: 'value', number: 2, label: 1, ...typeOf(field) }],
      options: { mapEntry: true },
    });
    return {
      name,
      number,
      label: 3,
      type: TYPES.indexOf('message'),
      typeName: `${message.fullName}.${entry}`,
    };
  });
  return {
    name: message.name,
    field,
    nestedType: messages,
    enumType,
    oneofDecl: oneofs.map(({ name }) => ({ name })),
  };
}

export function descriptorOf(text: string, name = 'test.proto'): FileDescriptorProto {
  const { root, imports = [], package: packageName } = protobufjs.parse(text, { keepCase: true });
  for (const path of imports) protobufjs.parse(proto3(IMPORTS[path]), root, { keepCase: true });
  root.resolveAll();
  const { messages, enumType } = typesOf(packageName ? root.define(packageName) : root);
  const syntax = text.includes('"proto3"') ? 'proto3' : undefined;
  return create(FileDescriptorProtoSchema, {
    name,
    package: packageName,
    syntax,
    dependency: imports,
    messageType: messages,
    enumType,
  });
}

export function base64Of(text: string) {
  return Buffer.from(toBinary(FileDescriptorProtoSchema, descriptorOf(text))).toString('base64');
}

/** The message of this name, or the first. */
export function bufMessage(text: string, name?: string): DescMessage {
  const registry = createFileRegistry(descriptorOf(text), (path) =>
    descriptorOf(proto3(IMPORTS[path]), path),
  );
  return name ? registry.getMessage(name)! : registry.getFile('test.proto')!.messages[0];
}

export function bufEncode(text: string, value: object, name?: string) {
  const message = bufMessage(text, name);
  return Buffer.from(toBinary(message, create(message, value)));
}

/** The fields have Buf's names, in camel case. Unknown fields are under `$unknown`. */
export function bufDecode(text: string, body: Buffer, name?: string) {
  const withoutTypeNames = (value: unknown): unknown => {
    if (value instanceof Uint8Array) return Buffer.from(value);
    if (Array.isArray(value)) return value.map(withoutTypeNames);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).filter(([key]) => key !== '$typeName');
    return Object.fromEntries(entries.map(([key, item]) => [key, withoutTypeNames(item)]));
  };
  return withoutTypeNames(fromBinary(bufMessage(text, name), body)) as Record<string, unknown>;
}

/** The numbers of a message's fields, by name. */
export function numbersIn(text: string, name?: string) {
  return Object.fromEntries(bufMessage(text, name).fields.map((field) => [field.name, field.number]));
}
