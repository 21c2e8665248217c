import { without, type Json } from '../../base/json';
import { isAssertion } from './constraints';
import { shapeOf, type Shape } from './shape';
import { subschemasIn } from './subschema';

const known = new WeakMap<Shape, Shape[]>();

export function allowsAnything({ kind, keywords }: Shape): boolean {
  return kind === 'any' && !Object.keys(keywords).some(isAssertion);
}

/** The branches of a choice or a list of types, apart from null. Any other shape is its own only alternative. */
export function alternativesOf(shape: Shape): Shape[] {
  if (!known.has(shape)) {
    const alternatives = shape.kind === 'any' ? split(shape) : [shape];
    known.set(
      shape,
      alternatives.filter(({ kind }) => kind !== 'null'),
    );
  }
  return known.get(shape)!;
}

function split(shape: Shape): Shape[] {
  const { keywords } = shape;
  if (Array.isArray(keywords.type)) return keywords.type.map((type: Json) => shapeOf({ ...keywords, type }));
  const branches = subschemasIn(keywords.oneOf ?? keywords.anyOf);
  const isOnlyChoice = !Object.keys(without(keywords, 'oneOf', 'anyOf')).some(isAssertion);
  return branches.length > 0 && isOnlyChoice ? branches.map(shapeOf).flatMap(alternativesOf) : [shape];
}
