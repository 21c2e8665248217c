// Schema resolution as the Avro specification defines it, which is what a registry checks. It ignores logical types.
import { aliasesOf, answersTo, TypePairs } from '../same-schema';
import type { AvroField, AvroType } from '../schema';

const PROMOTIONS: Readonly<Record<string, readonly string[]>> = {
  int: ['long', 'float', 'double'],
  long: ['float', 'double'],
  float: ['double'],
  string: ['bytes'],
  bytes: ['string'],
};

export function isPromotion(from: AvroType, to: AvroType): boolean {
  return PROMOTIONS[from.kind]?.includes(to.kind) ?? false;
}

/** The writer's field that a reader's field takes its value from. */
export function writtenFieldFor(field: AvroField, written: readonly AvroField[]): AvroField | undefined {
  return (
    written.find(({ name }) => name === field.name) ??
    written.find(({ name }) => aliasesOf(field).includes(name))
  );
}

export function canRead(reader: AvroType, writer: AvroType, known = new TypePairs<boolean>()): boolean {
  return known.once(reader, writer, true, () => {
    if (writer.kind === 'union') return writer.branches.every((branch) => canRead(reader, branch, known));
    if (reader.kind === 'union') return reader.branches.some((branch) => canRead(branch, writer, known));
    if (reader.kind !== writer.kind) return isPromotion(writer, reader);
    if (!answersTo(reader, writer)) return false;
    if ('item' in reader && 'item' in writer) return canRead(reader.item, writer.item, known);
    if ('size' in reader && 'size' in writer) return reader.size === writer.size;
    if ('symbols' in reader && 'symbols' in writer)
      return 'default' in reader.json || writer.symbols.every((symbol) => reader.symbols.includes(symbol));
    if (!('fields' in reader && 'fields' in writer)) return true;
    return reader.fields.every((field) => {
      const written = writtenFieldFor(field, writer.fields);
      return written ? canRead(field.type, written.type, known) : field.json.default !== undefined;
    });
  });
}
