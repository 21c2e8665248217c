// Under the setting `timeType`, SQL sees a copy of the schema in which the times of day are marked. Expressions and
// readable values heed the marks. Between schemas, a field's values move as the raw numbers or text that they are, so
// the setting does not change how a column that no step touches is written.
import { logicalTypeOf } from './logical-types';
import { timeOfDayOf } from '../logical-types/times-of-day';
import { timeMarkOf, typesIn, type AvroField, type AvroType } from './schema';

const marked = new WeakMap<AvroType, AvroType>();
const unmarked = new WeakMap<AvroType, AvroType>();

export function withTimeMarks(root: AvroType): AvroType {
  const isUnmarkedTime = (type: AvroType): boolean => timeOfDayOf(type) !== undefined && !logicalTypeOf(type);
  return replacing(root, marked, isUnmarkedTime, (type) => ({ ...type, time: 'field' }) as AvroType);
}

export function withoutTimeMarks(root: AvroType): AvroType {
  const isMarked = (type: AvroType): boolean => timeMarkOf(type) !== undefined;
  return replacing(root, unmarked, isMarked, (type) => ({ ...type, time: undefined }) as AvroType);
}

/** A copy of the schema with some types replaced, or the schema itself if it has none of them. */
function replacing(
  root: AvroType,
  results: WeakMap<AvroType, AvroType>,
  isReplaced: (type: AvroType) => boolean,
  replace: (type: AvroType) => AvroType,
): AvroType {
  const records = new Map<AvroType, AvroType>();
  const copy = (type: AvroType): AvroType => {
    if (isReplaced(type)) return replace(type);
    if (type.kind === 'union') return { ...type, branches: type.branches.map(copy) };
    if ('item' in type) return { ...type, item: copy(type.item) };
    if (type.kind !== 'record') return type;
    if (!records.has(type)) {
      const fields: AvroField[] = [];
      records.set(type, { ...type, fields });
      for (const field of type.fields) fields.push({ ...field, type: copy(field.type) });
    }
    return records.get(type)!;
  };
  if (!results.has(root)) results.set(root, [...typesIn(root)].some(isReplaced) ? copy(root) : root);
  return results.get(root)!;
}
