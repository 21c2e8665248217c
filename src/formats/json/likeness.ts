// Whether JSON that was read under one description is valid under another, and means the same there.
import { isDeepStrictEqual } from 'node:util';
import { getOrAdd } from '../../base/collections';
import { isIntegral, isFloating, isNested, mayOverflow, sameType } from '../../sql/types';
import type { JsonMember, JsonNode } from './description';

/** The pairs of structs met so far, which ends the walk of a recursive description. */
type Visited = Map<readonly JsonMember[], Set<readonly JsonMember[]>>;

/** Whether the bytes of a value that is not null can be copied. */
export function isCopyable(from: JsonNode, to: JsonNode, visited: Visited = new Map()): boolean {
  if (from === to) return true;
  const { type } = from;
  if (type.kind !== to.type.kind || from.codec?.name !== to.codec?.name) return false;
  if (from.isLenient && !to.isLenient && !hasOneForm(from)) return false;
  if (from.codec || !isNested(type)) return sameType(type, to.type) && !mayOverflow(type, to.type);
  if (type.kind === 'struct') return areMembersCopyable(from, to, visited);
  if (type.kind === 'map' && !(!from.isPairs === !to.isPairs && isCopyable(from.key!, to.key!, visited)))
    return false;
  return isAlwaysCopyable(from.element!, to.element!, visited);
}

/** Whether a member can be left as it is, even where it is null or missing. */
export function isAlwaysCopyable(from: JsonNode, to: JsonNode, visited?: Visited): boolean {
  const hasSameDefault =
    isDeepStrictEqual(from.default ?? null, to.default ?? null) &&
    ((from.default ?? null) === null || !from.nullMeansDefault === !to.nullMeansDefault);
  const takesNulls = to.nullable && (!to.omitsNull || from.omitsNull) && (!to.isRequired || from.isRequired);
  return hasSameDefault && (!from.nullable || takesNulls === true) && isCopyable(from, to, visited);
}

function hasOneForm({ type }: JsonNode): boolean {
  return isIntegral(type) || isFloating(type) || ['boolean', 'variant', 'array', 'map'].includes(type.kind);
}

function areMembersCopyable(from: JsonNode, to: JsonNode, visited: Visited): boolean {
  if ((from.isOpen && !to.isOpen) || from.members!.length !== to.members!.length) return false;
  const partners = getOrAdd(visited, from.members!, () => new Set());
  if (partners.has(to.members!)) return true;
  partners.add(to.members!);
  const targets = new Map(to.members!.map(({ name, node }) => [name, node]));
  return from.members!.every(
    ({ name, node }) => targets.has(name) && isAlwaysCopyable(node, targets.get(name)!, visited),
  );
}
