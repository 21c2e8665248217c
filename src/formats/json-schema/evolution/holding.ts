// Whether the values of one schema can be written under another, with nothing lost and no constraint broken.
import { allowsAnything, alternativesOf } from '../alternatives';
import { addedConstraints } from '../constraints';
import { additionalOf, CONTENT_MODEL, defaultOf, hasPatterns, isClosed, itemsOf } from '../properties';
import { mapValuesOf, propertiesOf, type Property } from '../properties';
import { holdsScalars } from '../scalars';
import { shapeOf, type Shape } from '../shape';
import { isSame, Pairs, type Subschema } from '../subschema';

/** Says whether an object may go on having a member that the values lack. */
export type MayKeep = (name: string, property: Property, object: Shape) => boolean;

export function isFullyOpen(shape: Shape): boolean {
  const additional = additionalOf(shape);
  return additional !== false && allowsAnything(shapeOf(additional)) && !hasPatterns(shape);
}

export function holdsUndeclared(holder: Shape, own: Shape): boolean {
  const isAlike = CONTENT_MODEL.every((keyword) => isSame(holder.keywords[keyword], own.keywords[keyword]));
  return isAlike || isClosed(own) || isFullyOpen(holder);
}

export class Holding {
  private readonly results = new Pairs<boolean>();
  private verbatim?: Holding;

  /** Within a choice values are written as they are, so there `omitsNulls` is false. */
  constructor(
    private readonly mayKeep: MayKeep = (): boolean => true,
    private readonly omitsNulls = true,
  ) {}

  holds(holder: Subschema, own: Subschema): boolean {
    return (shapeOf(holder).allowsNull || !shapeOf(own).allowsNull) && this.holdsValues(holder, own);
  }

  /** Leaves null aside. */
  holdsValues(holder: Subschema, own: Subschema): boolean {
    const holderShape = shapeOf(holder);
    if (allowsAnything(holderShape)) return true;
    const judge =
      holderShape.kind === 'any' && this.omitsNulls
        ? (this.verbatim ??= new Holding(undefined, false))
        : this;
    if (shapeOf(own).kind === 'any' && holderShape.kind !== 'any') return false;
    return alternativesOf(shapeOf(own)).every((value) =>
      alternativesOf(holderShape).some((candidate) => judge.holdsShape(candidate, value)),
    );
  }

  private holdsShape(holder: Shape, own: Shape): boolean {
    const known = this.results.get(holder, own);
    if (known !== undefined) return known;
    this.results.set(holder, own, true);
    return this.results.set(holder, own, this.compare(holder, own));
  }

  private compare(holder: Shape, own: Shape): boolean {
    if (addedConstraints(own.keywords, holder.keywords).length > 0) return false;
    if (holder.kind === 'array') return own.kind === 'array' && this.holds(itemsOf(holder), itemsOf(own));
    if (holder.kind !== 'object') return holdsScalars(holder, own);
    if (own.kind !== 'object') return false;
    const holderValues = mapValuesOf(holder);
    const ownValues = mapValuesOf(own);
    if (holderValues && ownValues) return this.holds(holderValues, ownValues);
    return !holderValues && !ownValues && holdsUndeclared(holder, own) && this.holdsMembers(holder, own);
  }

  private holdsMembers(holder: Shape, own: Shape): boolean {
    const places = propertiesOf(holder);
    const members = propertiesOf(own);
    const canStay = ([name, place]: [string, Property]): boolean =>
      members.has(name) || (!place.isRequired && this.mayKeep(name, place, holder));
    return (
      [...places].every(canStay) &&
      [...members].every(([name, member]) => places.has(name) && this.holdsMember(places.get(name)!, member))
    );
  }

  private holdsMember(place: Property, member: Property): boolean {
    const placeDefault = defaultOf(place.schema);
    // Where a missing member is null, a default of the values' own is written out.
    const isNullOmitted = this.omitsNulls && !place.isRequired && placeDefault === undefined;
    const isMissingAlike = !place.isRequired && isSame(placeDefault, defaultOf(member.schema));
    if (!member.isRequired && !isNullOmitted && !isMissingAlike) return false;
    return isNullOmitted
      ? this.holdsValues(place.schema, member.schema)
      : this.holds(place.schema, member.schema);
  }
}
