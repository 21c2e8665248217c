// Walks over the members of schemas, to list them and to find changes that a registry does not see.
import { quote } from '../../../base/errors';
import { itemsOf, mapValuesOf, propertiesOf, type Property } from '../properties';
import { holdsScalars, isScalar, meaningOf } from '../scalars';
import { shapeOf, type Shape } from '../shape';
import { Pairs, UNCHECKED_KEY, UNDECLARED_KEY, type Subschema } from '../subschema';

function elementOf(shape: Shape): Subschema | undefined {
  return shape.kind === 'array' ? itemsOf(shape) : mapValuesOf(shape);
}

export function columnNamesOf(root: Subschema): Set<string> {
  const names = new Set<string>();
  const shapes = new Set([shapeOf(root)]);
  for (const shape of shapes) {
    const element = elementOf(shape);
    if (element) shapes.add(shapeOf(element));
    for (const [name, { schema }] of propertiesOf(shape)) {
      names.add(name);
      shapes.add(shapeOf(schema));
    }
  }
  return names;
}

export function changesOfMeaning(earlier: Subschema, later: Subschema): string[] {
  const changes: string[] = [];
  const visited = new Pairs<true>();

  function compare(before: Subschema, after: Subschema, path: readonly string[]): void {
    const a = shapeOf(before);
    const b = shapeOf(after);
    if (visited.get(a, b)) return;
    visited.set(a, b, true);
    const name = path.length > 0 ? quote(path.join('.')) : 'the value';
    if (UNCHECKED_KEY in after && !(UNCHECKED_KEY in before))
      changes.push(`${name} now allows anything, and its type stands under ${UNCHECKED_KEY}`);
    if (isScalar(a) && a.kind === b.kind && !holdsScalars(b, a))
      changes.push(`${name} changes from ${meaningOf(a)} to ${meaningOf(b)}`);
    if (elementOf(a) && elementOf(b)) compare(elementOf(a)!, elementOf(b)!, path);
    const known = propertiesOf(a);
    for (const [member, property] of propertiesOf(b))
      compareMember(known.get(member), property, [...path, member]);
  }

  function compareMember(before: Property | undefined, after: Property, path: readonly string[]): void {
    if (before) compare(before.schema, after.schema, path);
    else if (after.isUndeclared)
      changes.push(
        `${quote(path.join('.'))} is declared only under ${UNDECLARED_KEY}, since an open object can gain no property`,
      );
  }

  compare(earlier, later, []);
  return changes;
}
