// Gives each type a name of its own within one file, since the text that is registered refers to no other.
import { copyFile, newMessage, pascalCase, scopeOf, simpleName, typesIn } from './schema';
import type { Message, NamedType, ProtoFile } from './schema';

/** Whether the file's text has a declaration of this type. */
export function isDeclared(type: NamedType): boolean {
  return type.importPath === undefined && !(type.kind === 'message' && type.isMapEntry);
}

/**
 * Returns a copy whose `types` are all that its text declares. Those of another package go into a message that is
 * named after it, which keeps their enums' values apart. Of two types with one name, the later gets a number.
 */
export function withValidNames(original: ProtoFile): ProtoFile {
  const file = copyFile(original);
  const declared = [...typesIn([...file.types, file.main])].filter(isDeclared);
  const named = new Map<string, NamedType>();
  const fieldNames = new Set<string>();
  const place = (type: NamedType): void => {
    const scope = scopeOf(type.name);
    if (scope && !declared.some(({ name }) => name === scope) && !named.has(scope))
      place(newMessage(file.package, scope));
    const wanted = type.name;
    for (let count = 2; named.has(type.name) || fieldNames.has(type.name); count++)
      type.name = `${wanted}_${count}`;
    // The values of an enum share its scope, so a second enum of that name needs a scope of its own.
    if (type.kind === 'enum' && type.name !== wanted) {
      place(newMessage(file.package, type.name));
      type.name = `${type.name}.${simpleName(wanted)}`;
    }
    named.set(type.name, type);
    if (type.kind === 'message') for (const name of namesWithin(type)) fieldNames.add(name);
  };
  for (const type of declared) {
    if (type.package !== file.package)
      type.name = `${type.package.replaceAll('.', '_') || 'imported'}.${type.name}`;
    type.package = file.package;
  }
  declared.forEach(place);
  return { ...file, types: [...named.values()] };
}

function namesWithin({ name, fields }: Message): string[] {
  return fields.flatMap((field) => {
    const isMap = typeof field.type !== 'string' && field.type.kind === 'message' && field.type.isMapEntry;
    return [field.name, ...(isMap ? [`${pascalCase(field.name)}Entry`] : [])].map(
      (inner) => `${name}.${inner}`,
    );
  });
}

/**
 * proto2 can spell a group only with the message inside the field, whose name is the message's in lower case. The parser
 * takes no group within a oneof, and no oneof within a group.
 */
export function isPlainGroup(owner: Message, { name, type, oneof }: Message['fields'][number]): boolean {
  if (typeof type === 'string' || !isDeclared(type)) return false;
  if (
    oneof !== undefined ||
    (type.kind === 'message' && type.fields.some((field) => field.oneof !== undefined))
  )
    return false;
  const own = simpleName(type.name);
  return scopeOf(type.name) === owner.name && name === own.toLowerCase() && /^[A-Z]/.test(own);
}
