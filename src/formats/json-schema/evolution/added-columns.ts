// Declares, in one version of a schema, the members that the steps name and that only other versions have.
import type { AddedColumn } from '../../format';
import { IS_MISSING, isFreeForm } from '../describe';
import { defaultOf, itemsOf, mapValuesOf, propertiesOf, withProperties, type Property } from '../properties';
import { schemaLike, shapeOf, type Shape } from '../shape';
import { ANYTHING, type Subschema } from '../subschema';

/** What another version has in the same place. */
interface Counterpart {
  readonly schema: Subschema;
  readonly version: Subschema;
}

export class AddedColumns {
  /** The versions that have supplied a member. */
  readonly used = new Set<Subschema>();
  private readonly takesAnyMember: boolean;
  private added?: AddedColumn;

  /** `versions` come newest first. */
  constructor(
    public root: Subschema,
    private readonly versions: readonly Subschema[],
  ) {
    this.takesAnyMember = isFreeForm(shapeOf(root));
  }

  /** Adds `name` wherever another version has it. Returns undefined if that changed nothing. */
  add(name: string): AddedColumn | undefined {
    this.added = undefined;
    const others = this.versions.map((version) => ({ schema: version, version }));
    this.root = this.within(this.root, others, name, []);
    const shape = shapeOf(this.root);
    if (this.added || !this.takesAnyMember || keyIn(shape, name) !== undefined) return this.added;
    const members = new Map(propertiesOf(shape)).set(name, { schema: ANYTHING, isRequired: false });
    this.root = schemaLike(shape, withProperties(shape.keywords, members));
    return 'member';
  }

  private within(
    schema: Subschema,
    others: readonly Counterpart[],
    name: string,
    enclosing: readonly Shape[],
  ): Subschema {
    const shape = shapeOf(schema);
    const alike = others.filter((other) => shapeOf(other.schema).kind === shape.kind);
    if (alike.length === 0 || enclosing.includes(shape)) return schema;
    const descend = (childOf: (parent: Shape) => Subschema | undefined): Subschema => {
      const children = alike.flatMap(({ schema: parent, version }) => {
        const child = childOf(shapeOf(parent));
        return child ? [{ schema: child, version }] : [];
      });
      return this.within(childOf(shape)!, children, name, [...enclosing, shape]);
    };
    const isMap = mapValuesOf(shape) !== undefined && !(enclosing.length === 0 && this.takesAnyMember);
    if (shape.kind === 'array' || isMap) {
      const elementOf = isMap ? mapValuesOf : itemsOf;
      const element = descend(elementOf);
      const keyword = isMap ? 'additionalProperties' : 'items';
      return element === elementOf(shape)
        ? schema
        : schemaLike(shape, { ...shape.keywords, [keyword]: element });
    }
    if (shape.kind !== 'object') return schema;

    const own = [...propertiesOf(shape)];
    const members = own.map(([key, property]): [string, Property] => [
      key,
      { ...property, schema: descend((parent) => propertiesOf(parent).get(key)?.schema) },
    ]);
    const supplier = alike.find((other) => keyIn(shapeOf(other.schema), name) !== undefined);
    const gains = supplier !== undefined && keyIn(shape, name) === undefined;
    if (gains) this.insert(members, supplier, name);
    else if (members.every(([, property], i) => property.schema === own[i][1].schema)) return schema;
    return schemaLike(shape, withProperties(shape.keywords, new Map(members)));
  }

  /** The member goes where the other version has it, so that both can give the same output schema. */
  private insert(
    members: [string, Property][],
    { schema: object, version }: Counterpart,
    name: string,
  ): void {
    const theirs = propertiesOf(shapeOf(object));
    const key = keyIn(shapeOf(object), name)!;
    const { schema, isRequired } = theirs.get(key)!;
    const hasDefault = !isRequired || defaultOf(schema) !== undefined;
    const later = [...theirs.keys()].slice([...theirs.keys()].indexOf(key));
    const position = members.findIndex(([other]) => later.includes(other));
    const property = { schema: hasDefault ? schema : { ...schema, [IS_MISSING]: true }, isRequired: false };
    members.splice(position < 0 ? members.length : position, 0, [key, property]);
    this.used.add(version);
    this.added = hasDefault ? 'default' : 'missing';
  }
}

function keyIn(shape: Shape, name: string): string | undefined {
  return [...propertiesOf(shape).keys()].find((key) => key.toLowerCase() === name.toLowerCase());
}
