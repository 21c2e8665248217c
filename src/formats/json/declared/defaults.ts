import { DataError } from '../../../base/errors';
import { jsonText, type Json } from '../../../base/json';
import type { Zone } from '../../../sql/runtime/zone';
import type { Value } from '../../../sql/types';
import { Decoders, readText } from '../decoders';
import type { JsonNode } from '../description';

/** A schema spells a default as it would the value. One that does not fit its type counts for none. */
export function defaultValue(json: Json | undefined, node: JsonNode, zone: Zone): Value | undefined {
  if (json === undefined || json === null) return undefined;
  try {
    return readText(jsonText(json), new Decoders(zone).nonNull(node));
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}
