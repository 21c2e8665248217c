// Joins a file and its imports into one graph of types, by Protobuf's rules for looking up names.
import { quote } from '../../../base/errors';
import { fromBigInt } from '../../../base/integer';
import type { Value } from '../../../sql/types';
import { DEFAULT_FEATURES, FEATURE_PARAM_PREFIX } from '../features';
import { isScalarName, SCALARS } from '../scalars';
import { enumIn, fullNameOf, MAX_FIELD_NUMBER, messageIn, newMessage, scopeOf } from '../schema';
import type { Field, Message, Meta, NamedType } from '../schema';
import { LENGTH } from '../wire';
import {
  invalidSchema,
  type Features,
  type FieldDeclaration,
  type FileDeclaration,
  type TypeDeclaration,
} from './declarations';
import { wellKnownFile, type WellKnownFile } from './well-known';

export class Linker {
  private readonly types = new Map<string, NamedType>();
  /** Every package, and each name that one starts with. */
  private readonly packages = new Set<string>();
  private readonly wellKnown = new Set<WellKnownFile>();
  private readonly unlinked: { message: Message; fields: readonly FieldDeclaration[]; features: Features }[] =
    [];

  /** Declares the file's types, and returns them. A type that an earlier file declared stays as it is. */
  add(file: FileDeclaration, importPath?: string): NamedType[] {
    for (const path of file.imports) this.addWellKnown(path);
    for (let name = file.package; name; name = scopeOf(name)) this.packages.add(name);
    return file.types.map((declaration) => {
      const fullName = fullNameOf({ package: file.package, name: declaration.name });
      if (!this.types.has(fullName)) this.types.set(fullName, this.declare(declaration, file, importPath));
      return this.types.get(fullName)!;
    });
  }

  addWellKnown(path: string): NamedType[] {
    const file = wellKnownFile(path);
    if (!file || this.wellKnown.has(file)) return [];
    this.wellKnown.add(file);
    return this.add(file.declaration(), file.importPath);
  }

  /** Gives all messages their fields. An import may be missing so long as no field needs it, as when it defines options. */
  link(missingImports: readonly string[]): void {
    for (const { message, fields, features } of this.unlinked.splice(0)) {
      const numbers = new Set<number>();
      message.fields = fields.map((field) => {
        const place = `the field ${quote(`${message.name}.${field.name}`)}`;
        if (!(field.number >= 1 && field.number <= MAX_FIELD_NUMBER) || numbers.has(field.number))
          throw invalidSchema(`${place} cannot have the number ${field.number}`);
        numbers.add(field.number);
        const type = this.lookUp(field.type, fullNameOf(message));
        if (type) return linkField(field, type, features, place);
        const hint =
          missingImports.length > 0
            ? `; nothing supplies the import ${missingImports.map(quote).join(' or ')}`
            : '';
        throw invalidSchema(`${place} has the type ${quote(field.type)}, which is not defined${hint}`);
      });
    }
  }

  private declare(declaration: TypeDeclaration, file: FileDeclaration, importPath?: string): NamedType {
    const { name, reserved, reservedNames } = declaration;
    const { meta, features: given } = withoutFeatures(declaration.meta);
    const features = { ...DEFAULT_FEATURES[file.syntax], ...declaration.features, ...given };
    const common = { package: file.package, name, importPath, reserved, reservedNames, meta };
    if ('values' in declaration) {
      if (declaration.values.length === 0) throw invalidSchema(`the enum ${quote(name)} has no values`);
      return {
        kind: 'enum',
        ...common,
        values: declaration.values,
        isClosed: features.enum_type === 'CLOSED',
      };
    }
    const message: Message = { kind: 'message', ...common, fields: [] };
    this.unlinked.push({ message, fields: declaration.fields, features });
    return message;
  }

  /** The innermost scope that has the name's first part decides. */
  private lookUp(name: string, from: string): Field['type'] | undefined {
    if (isScalarName(name)) return name;
    if (name.startsWith('.')) return this.types.get(name.slice(1));
    const [first] = name.split('.');
    for (let scope = from; scope; scope = scopeOf(scope)) {
      const start = `${scope}.${first}`;
      if (this.types.has(start) || (first !== name && this.packages.has(start)))
        return this.types.get(`${scope}.${name}`);
    }
    return this.types.get(name);
  }
}

/** One of the types that need no reference, such as `Timestamp` in `google/protobuf/timestamp.proto`. */
export function wellKnownMessage(path: string): Message {
  const linker = new Linker();
  const [message] = linker.addWellKnown(path);
  linker.link([]);
  return message as Message;
}

function withoutFeatures(meta: Meta | undefined): { meta?: Meta; features: Features } {
  const params = Object.entries(meta?.params ?? {});
  const features = params.filter(([key]) => key.startsWith(FEATURE_PARAM_PREFIX));
  return {
    meta: meta && {
      ...meta,
      params: Object.fromEntries(params.filter((param) => !features.includes(param))),
    },
    features: Object.fromEntries(
      features.map(([key, value]) => [key.slice(FEATURE_PARAM_PREFIX.length), value]),
    ),
  };
}

function linkField(
  declared: FieldDeclaration,
  type: Field['type'],
  inherited: Features,
  place: string,
): Field {
  const { name, number, keyType, oneof, isDeprecated, jsonName } = declared;
  const { meta, features: given } = withoutFeatures(declared.meta);
  const features = { ...inherited, ...declared.features, ...given };
  const checksUtf8 = (of: Field['type']): boolean => of === 'string' && features.utf8_validation === 'VERIFY';
  const common = { name, number, isDeprecated, jsonName, meta };
  if (keyType !== undefined) {
    if (!isScalarName(keyType))
      throw invalidSchema(`${place} is a map with keys of the type ${quote(keyType)}`);
    const entry = newMessage('', '', [
      { name: 'key', number: 1, type: keyType, label: 'implicit', checksUtf8: checksUtf8(keyType) },
      { name: 'value', number: 2, type, label: 'implicit', checksUtf8: checksUtf8(type), meta },
    ]);
    return { ...common, meta: undefined, type: { ...entry, isMapEntry: true }, label: 'repeated' };
  }
  const isMessage = messageIn({ type }) !== undefined;
  const isImplicit = features.field_presence === 'IMPLICIT' && !isMessage && oneof === undefined;
  const isRequired = features.field_presence === 'LEGACY_REQUIRED';
  const label = declared.label ?? (isImplicit ? 'implicit' : isRequired ? 'required' : 'optional');
  const canPack =
    label === 'repeated' && !isMessage && (typeof type !== 'string' || SCALARS[type].wireType !== LENGTH);
  return {
    ...common,
    type,
    label,
    oneof,
    default: declared.default === undefined ? undefined : defaultValue(declared.default, type, place),
    isPacked: canPack && (declared.packed ?? features.repeated_field_encoding === 'PACKED'),
    isGroup: isMessage && (declared.isGroup === true || features.message_encoding === 'DELIMITED'),
    checksUtf8: checksUtf8(type),
  };
}

function defaultValue(given: string | Buffer, type: Field['type'], place: string): Value {
  const text = given.toString();
  if (type === 'bytes') return Buffer.from(given);
  if (type === 'string' || enumIn({ type })?.values.some(({ name }) => name === text)) return text;
  if (type === 'bool' && (text === 'true' || text === 'false')) return text === 'true';
  if (type === 'float' || type === 'double') {
    const number = Number(text.replace(/inf$/, 'Infinity'));
    return type === 'float' ? Math.fround(number) : number;
  }
  if (typeof type === 'string' && type !== 'bool' && /^-?\d+$/.test(text)) {
    const bits = Number(type.slice(-2));
    const value = BigInt(text);
    if (value === (/^[uf]/.test(type) ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value)))
      return fromBigInt(value);
  }
  throw invalidSchema(`${place} cannot have the default ${quote(text)}`);
}
