// Writes a graph of subschemas as one document, with a definition for each target of a reference.
import { isObject, jsonText, without } from '../../base/json';
import { isAssertion } from './constraints';
import { definitionsKeyword, ignoresSiblingsOfRef, inDraft } from './drafts';
import { withOwnKeywordsIn } from './own-keywords';
import type { SchemaDocument } from './parse';
import { asSubschema, definitionNames, mapSubschemas, type Subschema } from './subschema';

export function printDocument({ draft, root }: SchemaDocument, indent?: number): string {
  const keyword = definitionsKeyword(draft);
  const names = new Map<Subschema, string>();
  const taken = new Set<string>();

  function addressOf(target: Subschema): string {
    if (target === root) return '#';
    if (!names.has(target)) {
      const wanted = definitionNames.get(target) || 'item';
      let name = wanted;
      for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
      taken.add(name);
      names.set(target, name);
    }
    return `#/${keyword}/${names.get(target)}`;
  }

  function print(schema: Subschema): Subschema {
    const printed = withOwnKeywordsIn(keyword, inDraft(mapSubschemas(schema, print), draft));
    if (!isObject(schema.$ref)) return printed;
    const reference = { $ref: addressOf(schema.$ref) };
    return ignoresSiblingsOfRef(draft) && Object.keys(printed).some(isAssertion)
      ? { allOf: [reference, without(printed, '$ref')] }
      : { ...printed, ...reference };
  }

  const document: Subschema = { $schema: draft, ...print(root) };
  const definitions: [string, Subschema][] = [];
  // Printing one definition may add others, which this loop then meets.
  for (const [target, name] of names) definitions.push([name, print(target)]);
  if (definitions.length > 0)
    document[keyword] = { ...asSubschema(document[keyword]), ...Object.fromEntries(definitions) };
  return jsonText(document, indent);
}
