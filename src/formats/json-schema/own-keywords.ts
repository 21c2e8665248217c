// Strict validators refuse a keyword that they do not know. So in a document, each of ours is a definition of that
// name, to which nothing refers.
import { without } from '../../base/json';
import {
  asSubschema,
  mapValues,
  REVISION_KEY,
  UNCHECKED_KEY,
  UNDECLARED_KEY,
  type Subschema,
} from './subschema';

/** The standard keyword that holds each one's value within its definition. */
const HOLDERS = { [UNDECLARED_KEY]: 'properties', [UNCHECKED_KEY]: 'allOf', [REVISION_KEY]: 'const' };

/** `keyword` is the draft's name for definitions. */
export function withOwnKeywordsIn(keyword: string, schema: Subschema): Subschema {
  const definitions = mapValues(HOLDERS, (holder, key) =>
    key in schema ? { [String(holder)]: schema[key] } : undefined,
  );
  const keys = Object.keys(definitions);
  return keys.length > 0 ? { ...without(schema, ...keys), [keyword]: definitions } : schema;
}

export function ownKeywordsIn(schema: Subschema): Subschema {
  const definitions = asSubschema(schema.definitions ?? schema.$defs);
  return mapValues(HOLDERS, (holder, key) => asSubschema(definitions[key])[String(holder)]);
}
