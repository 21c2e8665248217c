// How the fields of two versions stand to each other. On the wire, only numbers tie them together.
import { quote } from '../../../base/errors';
import { digitsOf, INTEGRAL_BITS, isIntegral, sameType, typeName, type SqlType } from '../../../sql/types';
import { wireKindOf } from '../output/field-numbers';
import { entryOf, messageIn, wrappedField, type Field, type Message, type ProtoFile } from '../schema';
import { itemTypeOf, sqlTypeOf, structMessageOf } from '../sql-types';

/** The field that holds the values themselves, within any wrappers and maps. */
export function innermostField(field: Field): Field {
  const inner = entryOf(field)?.value ?? wrappedField(messageIn(field));
  return inner ? innermostField(inner) : field;
}

/** Whether the two have the same lists and maps around their values. */
export function nestAlike(a: SqlType, b: SqlType): boolean {
  if (a.kind === 'array') return b.kind === 'array' && nestAlike(a.element, b.element);
  if (a.kind === 'map') return b.kind === 'map' && holdsType(b.key, a.key) && nestAlike(a.value, b.value);
  return b.kind !== 'array' && b.kind !== 'map';
}

/** Whether `wide` holds each value of `narrow`. Neither is nested. */
export function holdsType(wide: SqlType, narrow: SqlType): boolean {
  if (wide.kind === 'decimal' && narrow.kind === 'decimal')
    return wide.scale >= narrow.scale && digitsOf(wide) - wide.scale >= digitsOf(narrow) - narrow.scale;
  if (wide.kind === 'double') return ['double', 'float', 'int', 'smallint', 'tinyint'].includes(narrow.kind);
  if (isIntegral(wide) && isIntegral(narrow)) return INTEGRAL_BITS[wide.kind] >= INTEGRAL_BITS[narrow.kind];
  return sameType(wide, narrow);
}

/** Calls `visit` for the two main messages, and for each pair of messages that their fields of one number lead to. */
export function eachMessagePair(a: Message, b: Message, visit: (a: Message, b: Message) => void): void {
  const pairs = [[a, b]];
  for (const [x, y] of pairs) {
    visit(x, y);
    for (const field of x.fields) {
      const partner = y.fields.find(({ number }) => number === field.number);
      const [innerX, innerY] = [field, partner].map((one) => one && structMessageOf(innermostField(one)));
      if (innerX && innerY && !pairs.some(([p, q]) => p === innerX && q === innerY))
        pairs.push([innerX, innerY]);
    }
  }
}

export function whyCannotRead(reader: ProtoFile, writer: ProtoFile): string {
  if (reader.package !== writer.package)
    return `the package changes from ${quote(writer.package)} to ${quote(reader.package)}`;
  const problems: string[] = [];
  eachMessagePair(reader.main, counterpartIn(writer, reader.main) ?? reader.main, (read, written) => {
    for (const field of read.fields) {
      const partner = written.fields.find(({ number }) => number === field.number);
      if (field.label === 'required' && partner?.label !== 'required')
        problems.push(`${quote(field.name)} is required, and may be missing`);
      if (partner && wireKindOf(partner) !== wireKindOf(field))
        problems.push(`the number ${field.number} was ${described(partner)}, and is ${described(field)}`);
    }
  });
  return problems[0] ?? '';
}

export function changesOfMeaning(earlier: ProtoFile, later: ProtoFile): string[] {
  const changes: string[] = [];
  eachMessagePair(counterpartIn(earlier, later.main) ?? later.main, later.main, (before, after) => {
    for (const field of after.fields) {
      const old = before.fields.find(({ name }) => name === field.name);
      if (!old) continue;
      const [from, to] = [old, field].map((one) => itemTypeOf(innermostField(one)));
      if (old.number !== field.number)
        changes.push(`${quote(field.name)} moves from the number ${old.number} to ${field.number}`);
      else if (from.kind !== 'struct' && !holdsType(to, from))
        changes.push(`${quote(field.name)} changes from ${typeName(from)} to ${typeName(to)}`);
    }
  });
  return changes;
}

/** The file's message of the same name, which need not be its main one. */
export function counterpartIn(file: ProtoFile, { name }: Message): Message | undefined {
  return file.types.find((type): type is Message => type.kind === 'message' && type.name === name);
}

function described(field: Field): string {
  return `${quote(field.name)} of the type ${typeName(sqlTypeOf(field))}`;
}
