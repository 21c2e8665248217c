// A computed value that replaces a field keeps the field's Avro type, but not the promises that it may break.
import { logicalTypeOf } from '../logical-types';
import { propertiesOf } from '../same-schema';
import { primitive, type AvroRecord, type AvroType } from '../schema';

/** These say nothing of what the values are. */
const HARMLESS_PROPERTIES = ['doc', 'avro.java.string', 'connect.doc', 'connect.default'];

/**
 * Removes each annotation that writing does not enforce, such as `connect.type: int16` or `time-millis`. A type
 * that has none is returned as it is. `derive` registers a record that had to change.
 */
export function withoutUncheckedAnnotations(
  type: AvroType,
  derive: (record: AvroRecord) => AvroRecord,
  enclosing: readonly AvroType[] = [],
): AvroType {
  if (logicalTypeOf(type) || type.kind === 'enum' || enclosing.includes(type)) return type;
  const inner = (child: AvroType): AvroType =>
    withoutUncheckedAnnotations(child, derive, [...enclosing, type]);
  if (type.kind === 'union') {
    const branches = type.branches.map(inner);
    return branches.every((branch, i) => branch === type.branches[i]) ? type : { ...type, branches };
  }
  if ('item' in type) {
    const item = inner(type.item);
    return item === type.item ? type : { ...type, item };
  }
  if (type.kind === 'record') {
    const fields = type.fields.map((field) => ({ ...field, type: inner(field.type) }));
    return fields.every((field, i) => field.type === type.fields[i].type)
      ? type
      : derive({ ...type, fields });
  }
  if (type.kind === 'fixed') return type.json.logicalType === undefined ? type : primitive('bytes');
  const properties = Object.entries(propertiesOf(type));
  const kept = properties.filter(([key]) => HARMLESS_PROPERTIES.includes(key));
  return kept.length === properties.length ? type : primitive(type.kind, Object.fromEntries(kept));
}
