// Reads `.proto` text. protobufjs only parses it: names are looked up in link.ts, and it never opens an import.
import {
  Enum,
  MapField,
  parse,
  Type,
  type Field,
  type NamespaceBase,
  type ReflectionObject,
} from 'protobufjs';
import { messageOf } from '../../../base/errors';
import { scopeOf, simpleName, type Meta, type Range, type Syntax } from '../schema';
import { bytesOfLiteral, invalidSchema, keptFileOptions, metaFrom } from './declarations';
import type { Features, FieldDeclaration, FileDeclaration, TypeDeclaration } from './declarations';

export function parseText(text: string): FileDeclaration {
  const parsed = parseOrRefuse(text.replace(/^\ufeff/, ''));
  const namespace = parsed.package ? parsed.root.define(parsed.package) : parsed.root;
  const edition = typesAt(namespace)[0]?.toJSON().edition ?? 'proto3';
  const syntax = (edition.startsWith('proto') ? edition : 'editions') as Syntax;
  return {
    syntax,
    package: parsed.package ?? '',
    imports: [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])],
    options: keptFileOptions({ ...parsed.root.options, ...namespace.options }),
    types: declarationsIn(namespace, '', {}, text),
  };
}

function parseOrRefuse(text: string): ReturnType<typeof parse> {
  try {
    return parse(text, { keepCase: true });
  } catch (error) {
    throw invalidSchema(`it is not a valid .proto file: ${messageOf(error)}`);
  }
}

function typesAt(namespace: NamespaceBase): (Type | Enum)[] {
  return namespace.nestedArray.filter((nested) => nested instanceof Type || nested instanceof Enum);
}

function declarationsIn(
  parent: NamespaceBase,
  prefix: string,
  inherited: Features,
  text: string,
): TypeDeclaration[] {
  return typesAt(parent).flatMap((type): TypeDeclaration[] => {
    const reserved = type.reserved ?? [];
    const common = {
      name: prefix + type.name,
      reserved: reserved.filter((entry) => typeof entry !== 'string') as unknown as Range[],
      reservedNames: reserved.filter((entry) => typeof entry === 'string'),
      features: { ...inherited, ...type.options?.features },
      meta: metaOf(type, type instanceof Enum ? 'enum_meta' : 'message_meta'),
    };
    if (type instanceof Enum)
      return [{ ...common, values: Object.entries(type.values).map(([name, number]) => ({ name, number })) }];
    const fields = type.fieldsArray.map((field) => fieldFrom(field, type, text));
    return [{ ...common, fields }, ...declarationsIn(type, `${common.name}.`, common.features, text)];
  });
}

function fieldFrom(field: Field, owner: Type, text: string): FieldDeclaration {
  const { options = {} } = field;
  const nested = scopeOf(field.type) === '' ? owner.get(simpleName(field.type)) : null;
  const isGroup =
    nested instanceof Type &&
    (nested as { group?: boolean }).group === true &&
    field.name.toLowerCase() === nested.name.toLowerCase();
  const rule = (field as { rule?: FieldDeclaration['label'] }).rule;
  return {
    name: isGroup ? field.name.toLowerCase() : field.name,
    number: field.id,
    type: field.type,
    keyType: field instanceof MapField ? field.keyType : undefined,
    label: options.proto3_optional ? 'optional' : rule,
    oneof: options.proto3_optional ? undefined : field.partOf?.name,
    isGroup,
    default: defaultOf(field, options.default, text),
    packed: options.packed,
    isDeprecated: options.deprecated === true,
    jsonName: typeof options.json_name === 'string' ? options.json_name : undefined,
    features: options.features ?? {},
    meta: metaOf(field, 'field_meta'),
  };
}

function defaultOf({ name, type }: Field, value: unknown, text: string): string | Buffer | undefined {
  if (value === undefined) return undefined;
  if (type === 'string' || type === 'bytes') return bytesOfLiteral(String(value), type);
  if (!type.endsWith('64') || Number.isSafeInteger(value)) return Object.is(value, -0) ? '-0' : String(value);
  // The parser has rounded it to a double, so its digits are found again in the text.
  const literals = text.matchAll(
    new RegExp(String.raw`\b${name}\s*=[^;]*?\bdefault\s*=\s*(-?)(0x[\da-f]+|\d+)`, 'gi'),
  );
  const exact = [...literals].map(
    ([, sign, digits]) => BigInt(digits.replace(/^0(?=\d)/, '0o')) * (sign ? -1n : 1n),
  );
  return String(exact.find((literal) => Number(literal) === value) ?? value);
}

function metaOf({ parsedOptions }: ReflectionObject, option: string): Meta | undefined {
  const given = (parsedOptions ?? []).map(
    (one) => one[`(confluent.${option})`] ?? one[`(.confluent.${option})`],
  );
  return metaFrom(given.find((value) => value !== undefined));
}
