// Where the drafts differ. One schema may refer to another of a different draft, and both end up in one document.
import { without } from '../../base/json';
import type { Subschema } from './subschema';

/** What Confluent's registry assumes of a schema that does not say. */
export const DEFAULT_DRAFT = 'http://json-schema.org/draft-07/schema#';

const BOUNDS = [
  ['minimum', 'exclusiveMinimum'],
  ['maximum', 'exclusiveMaximum'],
];

export function ignoresSiblingsOfRef(draft = DEFAULT_DRAFT): boolean {
  return /draft-0\d/.test(draft);
}

export function definitionsKeyword(draft: string): string {
  return ignoresSiblingsOfRef(draft) ? 'definitions' : '$defs';
}

/** Draft 4 makes a bound exclusive with a flag, where the later ones have a bound of its own. */
export function withNumericBounds(schema: Subschema): Subschema {
  return BOUNDS.reduce((result, [inclusive, exclusive]) => {
    if (typeof result[exclusive] !== 'boolean') return result;
    return result[exclusive] && inclusive in result
      ? { ...without(result, inclusive), [exclusive]: result[inclusive] }
      : without(result, exclusive);
  }, schema);
}

/** Spells the schema's own keywords as the draft needs them. */
export function inDraft(schema: Subschema, draft: string): Subschema {
  if (draft.includes('2020-12') && Array.isArray(schema.items)) {
    const { items, additionalItems = true, ...rest } = schema;
    return { ...rest, prefixItems: items, items: additionalItems };
  }
  if (!draft.includes('2020-12') && schema.prefixItems && !Array.isArray(schema.items)) {
    const { prefixItems, items = true, ...rest } = schema;
    return { ...rest, items: prefixItems, additionalItems: items };
  }
  if (!draft.includes('draft-04')) return schema;
  return BOUNDS.reduce(
    (result, [inclusive, exclusive]) =>
      exclusive in result ? { ...result, [inclusive]: result[exclusive], [exclusive]: true } : result,
    schema,
  );
}
