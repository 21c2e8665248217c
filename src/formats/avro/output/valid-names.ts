// Makes a schema that was put together from others one that every Avro library can read.
import { sameSchema } from '../same-schema';
import { fullName, namespaceOf, simpleName } from '../schema';
import type { AvroField, AvroType, NamedType } from '../schema';

/**
 * Each full name gets one definition, so the later of two different types moves to another namespace. From within
 * a namespace, Avro cannot refer to a type that has none, so such a type is defined there again. Neither matters to
 * readers, which match types by their simple names.
 */
export function withValidNames(root: AvroType): AvroType {
  const defined = new Map<string, { readonly original: NamedType; readonly copy: NamedType }>();

  function copy(type: AvroType, namespace: string): AvroType {
    if (type.kind === 'union')
      return { ...type, branches: type.branches.map((branch) => copy(branch, namespace)) };
    if ('item' in type) return { ...type, item: copy(type.item, namespace) };
    if (!('name' in type)) return type;

    let name = defined.has(type.name) ? fullName(type.name, namespace) : type.name;
    while (defined.has(name) && !sameSchema(defined.get(name)!.original, type))
      name = [namespaceOf(name), 'tidemill', simpleName(name)].filter(Boolean).join('.');
    if (defined.has(name)) return defined.get(name)!.copy;

    const fields: AvroField[] = [];
    const renamed = type.kind === 'record' ? { ...type, name, fields } : { ...type, name };
    defined.set(name, { original: type, copy: renamed });
    if (type.kind === 'record')
      for (const field of type.fields) fields.push({ ...field, type: copy(field.type, namespaceOf(name)) });
    return renamed;
  }

  return copy(root, '');
}
