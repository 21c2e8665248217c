// Reads a FileDescriptorProto in Base64, which Confluent's clients for most languages register in place of text.
import { Field as ParsedField, parse, Root } from 'protobufjs';
import descriptorJson from 'protobufjs/google/protobuf/descriptor.json';
import { messageOf } from '../../../base/errors';
import { lazily } from '../../../base/lazily';
import { fullNameOf, isIdentifier, type Range } from '../schema';
import { invalidSchema, keptFileOptions, metaFrom } from './declarations';
import type { Features, FieldDeclaration, FileDeclaration, TypeDeclaration } from './declarations';

interface Options {
  readonly features?: Features;
  readonly meta?: unknown;
  readonly packed?: boolean;
  readonly deprecated?: boolean;
  readonly mapEntry?: boolean;
}

interface FieldDescriptor {
  readonly name: string;
  readonly number: number;
  readonly label?: string;
  readonly type?: string;
  readonly typeName?: string;
  readonly defaultValue?: string;
  readonly oneofIndex?: number;
  readonly jsonName?: string;
  readonly proto3Optional?: boolean;
  readonly options?: Options;
}

interface TypeDescriptor {
  readonly name: string;
  readonly reservedRange: readonly { start: number; end: number }[];
  readonly reservedName: string[];
  readonly options?: Options;
}

interface EnumDescriptor extends TypeDescriptor {
  readonly value: readonly { name: string; number?: number }[];
}

interface MessageDescriptor extends TypeDescriptor {
  readonly field: readonly FieldDescriptor[];
  readonly nestedType: readonly MessageDescriptor[];
  readonly enumType: readonly EnumDescriptor[];
  readonly oneofDecl: readonly { name: string }[];
}

interface FileDescriptor {
  readonly package?: string;
  readonly syntax?: string;
  readonly dependency: string[];
  readonly messageType: readonly MessageDescriptor[];
  readonly enumType: readonly EnumDescriptor[];
  readonly options?: Options;
}

/** The number of Confluent's extension of each kind of options. */
const META_EXTENSION = 1088;
const META = `syntax = "proto3"; package confluent;
  message Meta { string doc = 1; repeated Param params = 2; repeated string tags = 3; }
  message Param { string key = 1; string value = 2; }`;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

const descriptorType = lazily(() => {
  const root = Root.fromJSON(descriptorJson);
  parse(META, root);
  for (const kind of ['Message', 'Field', 'Enum'])
    root
      .lookupType(`google.protobuf.${kind}Options`)
      .add(new ParsedField('meta', META_EXTENSION, '.confluent.Meta'));
  return root.lookupType('google.protobuf.FileDescriptorProto');
});

export function isBase64(text: string): boolean {
  return /^[A-Za-z\d+/]+={0,2}$/.test(text.trim());
}

export function parseDescriptor(base64: string): FileDeclaration {
  const file = decode(base64);
  const packageName = checkedName(file.package ?? '');
  const options = Object.entries(file.options ?? {}).map(([name, value]) => [snakeCase(name), value]);

  function declarations(
    messages: readonly MessageDescriptor[],
    enums: readonly EnumDescriptor[],
    prefix: string,
    inherited: Features,
  ): TypeDeclaration[] {
    const common = (type: TypeDescriptor, pastEnd: number): Omit<TypeDeclaration, 'fields' | 'values'> => ({
      name: prefix + identifier(type.name),
      reserved: type.reservedRange.map(({ start = 0, end = 0 }): Range => [start, end - pastEnd]),
      reservedNames: type.reservedName.filter(isIdentifier),
      features: { ...inherited, ...featuresIn(type.options) },
      meta: metaFrom(type.options?.meta),
    });
    const ofMessages = messages.flatMap((message): TypeDeclaration[] => {
      if (message.options?.mapEntry) return [];
      const own = common(message, 1);
      const fullName = fullNameOf({ package: packageName, name: own.name });
      const fields = message.field.map((field) => fieldFrom(field, message, fullName));
      return [
        { ...own, fields },
        ...declarations(message.nestedType, message.enumType, `${own.name}.`, own.features),
      ];
    });
    const ofEnums = enums.map((type) => ({
      ...common(type, 0),
      values: type.value.map(({ name, number = 0 }) => ({ name: identifier(name), number })),
    }));
    return [...ofMessages, ...ofEnums];
  }

  return {
    syntax: file.syntax === 'proto3' || file.syntax === 'editions' ? file.syntax : 'proto2',
    package: packageName,
    imports: file.dependency,
    options: keptFileOptions(Object.fromEntries(options)),
    types: declarations(file.messageType, file.enumType, '', featuresIn(file.options)),
  };
}

function decode(base64: string): FileDescriptor {
  const type = descriptorType();
  try {
    return type.toObject(type.decode(Buffer.from(base64, 'base64')), {
      enums: String,
      arrays: true,
    }) as FileDescriptor;
  } catch (error) {
    throw invalidSchema(`it is neither .proto text nor a FileDescriptorProto in Base64: ${messageOf(error)}`);
  }
}

/** Names go into the text that is registered, so each must be one that text could have had. */
function identifier(name = ''): string {
  if (isIdentifier(name)) return name;
  throw invalidSchema(`its descriptor has the name ${JSON.stringify(name)}, which is not valid`);
}

function checkedName(dotted: string): string {
  return dotted && dotted.split('.').map(identifier).join('.');
}

function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function featuresIn(options?: Options): Features {
  return Object.fromEntries(
    Object.entries(options?.features ?? {}).map(([name, value]) => [snakeCase(name), value]),
  );
}

function typeOf({ type = '', typeName }: FieldDescriptor): string {
  return typeName || String(type).replace('TYPE_', '').toLowerCase();
}

function fieldFrom(field: FieldDescriptor, owner: MessageDescriptor, ownerName: string): FieldDeclaration {
  const { options, oneofIndex, proto3Optional, jsonName } = field;
  const name = identifier(field.name);
  const entry = owner.nestedType.find(
    (nested) =>
      nested.options?.mapEntry && [nested.name, `.${ownerName}.${nested.name}`].includes(typeOf(field)),
  );
  const [key, value] = [1, 2].map((number) => entry?.field.find((part) => part.number === number));
  const label = ({ LABEL_REQUIRED: 'required', LABEL_REPEATED: 'repeated' } as const)[field.label ?? ''];
  const usualJsonName = name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
  return {
    name,
    number: field.number,
    type: typeOf(value ?? field),
    keyType: key && typeOf(key),
    label: proto3Optional ? 'optional' : label,
    oneof:
      oneofIndex === undefined || proto3Optional ? undefined : identifier(owner.oneofDecl[oneofIndex]?.name),
    isGroup: field.type === 'TYPE_GROUP',
    default: defaultOf(field),
    packed: options?.packed,
    isDeprecated: options?.deprecated,
    jsonName: jsonName && jsonName !== usualJsonName ? jsonName : undefined,
    features: featuresIn(options),
    meta: metaFrom(options?.meta),
  };
}

/** A descriptor has a string's default as it is, and that of bytes with C's escapes. */
function defaultOf({ type, defaultValue }: FieldDescriptor): string | Buffer | undefined {
  if (defaultValue === undefined) return undefined;
  if (type !== 'TYPE_BYTES') return type === 'TYPE_STRING' ? Buffer.from(defaultValue) : defaultValue;
  const unescaped = defaultValue.replace(/\\(?:([0-7]{1,3})|(.))/g, (_, octal: string, other: string) =>
    octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[other] ?? other),
  );
  return Buffer.from(unescaped, 'latin1');
}
