// The schema that follows a subject's latest and holds new values too. It is the latest, changed only where it must be.
//
// `addsOptionalColumns` is set once a registry has refused the plain form. Then only changes are made that both
// Confluent's registry and Apicurio accept under BACKWARD.
import { isObject, without, type Json } from '../../../base/json';
import type { SuccessorOptions } from '../../format';
import { addedConstraints, CONSTRAINTS, listedValues } from '../constraints';
import { CONTENT_MODEL, defaultOf, isClosed, itemsOf, mapValuesOf } from '../properties';
import { propertiesOf, withProperties, type Property } from '../properties';
import { holdsScalars, isScalar } from '../scalars';
import { orNull, schemaLike, shapeOf, type Shape } from '../shape';
import {
  isSame,
  mapValues,
  NULL,
  Pairs,
  subschemasIn,
  UNCHECKED_KEY,
  UNDECLARED_KEY,
  type Subschema,
} from '../subschema';
import { whyCannotRead } from './compatibility';
import { Holding, holdsUndeclared } from './holding';

export function successorOf(own: Subschema, latest: Subschema, options: SuccessorOptions): Subschema {
  return new Succession(options).ofSchemas(own, latest);
}

class Succession {
  private readonly holding = new Holding((name, property, object) =>
    this.keeps(name, property, isClosed(object)),
  );
  /** The successors of objects and arrays. One that is not finished is being met again within itself. */
  private readonly made = new Pairs<{ schema: Subschema; isFinished: boolean }>();
  private readonly isCautious: boolean;

  constructor(private readonly options: SuccessorOptions) {
    this.isCautious = options.addsOptionalColumns;
  }

  ofSchemas(own: Subschema, latest: Subschema): Subschema {
    const schema = this.ofValues(own, latest);
    if (!shapeOf(own).allowsNull || shapeOf(latest).allowsNull) return schema;
    const isSameKind =
      shapeOf(own).kind !== 'any' &&
      (shapeOf(own).kind === shapeOf(latest).kind || this.holding.holdsValues(latest, own));
    const needsDisguise = this.isCautious && isSameKind && !(UNCHECKED_KEY in schema);
    return needsDisguise ? unchecked(withNull(schema)) : withNull(schema);
  }

  private keeps(name: string, { isRequired }: Property, staysClosed: boolean): boolean {
    return staysClosed || this.options.isOlder || this.options.keepsColumn(name, !isRequired);
  }

  /** The result allows null if `latest` does. */
  private ofValues(own: Subschema, latest: Subschema): Subschema {
    if (this.holding.holdsValues(latest, own)) return latest;
    const mine = shapeOf(own);
    const theirs = shapeOf(latest);
    const isSuperset = mine.allowsNull === theirs.allowsNull && new Holding().holds(own, latest);
    if (isSuperset && !this.isCautious && !whyCannotRead(own, latest)) return own;
    if (isScalar(mine) && isScalar(theirs)) return this.ofScalars(mine, theirs, latest);
    if (mine.kind !== theirs.kind || mine.kind === 'any') return theirs.allowsNull ? orNull(own) : own;

    const known = this.made.get(mine, theirs);
    if (known) return known.isFinished ? known.schema : { $ref: known.schema };
    const entry = this.made.set(mine, theirs, { schema: {}, isFinished: false });
    const keywords = this.ofContainers(mine, theirs);
    const needsDisguise = this.isCautious && theirs.isMerged;
    const schema = schemaLike(theirs, keywords);
    const extended = needsDisguise && withUndeclaredOnly(latest, keywords);
    Object.assign(
      entry.schema,
      extended || (needsDisguise || UNCHECKED_KEY in latest ? unchecked(schema) : schema),
    );
    entry.isFinished = true;
    return entry.schema;
  }

  private ofScalars(mine: Shape, theirs: Shape, latest: Subschema): Subschema {
    const keepsType = holdsScalars(theirs, mine);
    const keywords = withSharedConstraints(keepsType ? theirs : mine, mine, theirs);
    if (!keepsType && 'format' in mine.keywords) keywords.format = mine.keywords.format;
    // To a registry, a list of values with no `type` is a type of its own.
    const wasBareList = !('type' in theirs.keywords) && listedValues(theirs.keywords) !== undefined;
    if (wasBareList && listedValues(keywords)) return schemaLike(theirs, without(keywords, 'type'));
    const schema = schemaLike(theirs, { ...keywords, type: (keepsType ? theirs : mine).kind });
    const needsDisguise =
      this.isCautious && keepsType && (wasBareList || !('type' in theirs.keywords) || theirs.isMerged);
    return needsDisguise || UNCHECKED_KEY in latest ? unchecked(schema) : schema;
  }

  private ofContainers(mine: Shape, theirs: Shape): Subschema {
    const keywords = withSharedConstraints(theirs, mine, theirs);
    if (mine.kind === 'array') return { ...keywords, items: this.ofSchemas(itemsOf(mine), itemsOf(theirs)) };
    const open = without(keywords, ...CONTENT_MODEL);
    const myValues = mapValuesOf(mine);
    const theirValues = mapValuesOf(theirs);
    if (myValues && theirValues)
      return { ...open, additionalProperties: this.ofSchemas(myValues, theirValues) };

    const members = this.ofMembers(mine, theirs);
    const hasUndeclared = [...members.values()].some(({ isUndeclared }) => isUndeclared);
    if (hasUndeclared) return withProperties(open, members);
    if (holdsUndeclared(theirs, mine)) return withProperties(keywords, members);
    const myModel = mapValues(mine.keywords, (value, key) =>
      CONTENT_MODEL.includes(key) ? value : undefined,
    );
    return withProperties(isClosed(theirs) ? { ...open, ...myModel } : open, members);
  }

  private ofMembers(mine: Shape, theirs: Shape): Map<string, Property> {
    const own = propertiesOf(mine);
    const members = new Map<string, Property>();
    const staysClosed = isClosed(theirs) && isClosed(mine);
    for (const [name, property] of propertiesOf(theirs)) {
      if (own.has(name)) members.set(name, this.ofMember(own.get(name)!, property));
      else if (this.keeps(name, property, staysClosed)) members.set(name, { ...property, isRequired: false });
    }
    for (const [name, property] of own) {
      const optional = { ...property, isRequired: false, isUndeclared: !isClosed(theirs) };
      if (!members.has(name)) members.set(name, this.isCautious ? optional : property);
    }
    return members;
  }

  private ofMember(own: Property, latest: Property): Property {
    const isUndeclared = own.isUndeclared || latest.isUndeclared;
    const gainsNull = shapeOf(own.schema).allowsNull && !shapeOf(latest.schema).allowsNull;
    // Apicurio never lets a type gain null, but a member that is left out is null too.
    const omitsNull = gainsNull && (this.isCautious || !latest.isRequired);
    const ownDefault = own.isRequired || omitsNull ? undefined : defaultOf(own.schema);
    const schema = omitsNull
      ? this.ofValues(own.schema, latest.schema)
      : this.ofSchemas(own.schema, latest.schema);
    const canBeMissing = omitsNull || !own.isRequired;
    const needsOtherDefault =
      canBeMissing && !isSame(ownDefault, defaultOf(isUnfinished(schema) ? latest.schema : schema));
    return {
      schema: needsOtherDefault ? withDefault(schema, ownDefault) : schema,
      isRequired: latest.isRequired && !canBeMissing,
      isUndeclared,
    };
  }
}

/** A successor that is still being made has no shape yet. */
function isUnfinished(schema: Subschema): boolean {
  const { $ref } = schema;
  return isObject($ref) ? Object.keys($ref).length === 0 : subschemasIn(schema.oneOf).some(isUnfinished);
}

function withNull(schema: Subschema): Subschema {
  return isUnfinished(schema) ? { oneOf: [NULL, schema] } : orNull(schema);
}

function withDefault(schema: Subschema, value: Json | undefined): Subschema {
  if (value !== undefined) return { ...schema, default: value };
  // The default may stand in a definition or a branch, where only a null in front of it can cancel it.
  const plain = without(schema, 'default');
  return isUnfinished(schema) || defaultOf(plain) === undefined ? plain : { ...plain, default: null };
}

/** To a registry this is the empty schema, which may follow any other. */
function unchecked(schema: Subschema): Subschema {
  return { [UNCHECKED_KEY]: [schema] };
}

/** `latest` as it is written, if `keywords` differ from it only in undeclared members and in optional ones that are gone. */
function withUndeclaredOnly(latest: Subschema, keywords: Subschema): Subschema | undefined {
  const described = { ...latest, [UNDECLARED_KEY]: keywords[UNDECLARED_KEY] };
  const isEnough = UNDECLARED_KEY in keywords && new Holding().holdsValues(described, keywords);
  return isEnough ? described : undefined;
}

/** The keywords of `base`, with only such constraints as the values of both others meet. */
function withSharedConstraints(base: Shape, a: Shape, b: Shape): Subschema {
  const metBy = (values: Shape, { keywords }: Shape): Subschema => {
    const broken = addedConstraints(values.keywords, keywords);
    return mapValues(keywords, (value, key) =>
      CONSTRAINTS.includes(key) && !broken.includes(key) ? value : undefined,
    );
  };
  const shared = { ...without(base.keywords, ...CONSTRAINTS), ...metBy(b, a), ...metBy(a, b) };
  const lists = [listedValues(b.keywords), listedValues(a.keywords)];
  if (listedValues(shared) || !lists[0] || !lists[1]) return shared;
  const values = [...lists[0], ...lists[1].filter((value) => !lists[0]!.some((one) => isSame(one, value)))];
  return { ...shared, enum: values.filter((value) => value !== null) };
}
