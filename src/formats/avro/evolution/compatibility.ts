// Schema resolution as the Avro specification defines it, which is what a registry checks. It ignores logical types.
import { quote } from '../../../base/errors';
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

export function canRead(reader: AvroType, writer: AvroType): boolean {
  return whyCannotRead(reader, writer) === '';
}

/** Returns the empty string if it can. */
export function whyCannotRead(readerRoot: AvroType, writerRoot: AvroType): string {
  const known = new TypePairs<string>();

  function why(reader: AvroType, writer: AvroType, path: readonly string[]): string {
    const subject = path.length > 0 ? `the field ${quote(path.join('.'))}` : 'the record';
    const mismatch = (): string =>
      `${subject} is ${nameOf(reader)} where it was written as ${nameOf(writer)}`;
    return known.once(reader, writer, '', () => {
      if (writer.kind === 'union')
        return firstProblem(writer.branches, (branch) => why(reader, branch, path));
      if (reader.kind === 'union') {
        const problems = reader.branches.map((branch) => why(branch, writer, path));
        return problems.includes('')
          ? ''
          : (problems[reader.branches.findIndex(({ kind }) => kind === writer.kind)] ?? mismatch());
      }
      if (reader.kind !== writer.kind) return isPromotion(writer, reader) ? '' : mismatch();
      if (!answersTo(reader, writer) || ('size' in reader && 'size' in writer && reader.size !== writer.size))
        return mismatch();
      if ('item' in reader && 'item' in writer) return why(reader.item, writer.item, path);
      if ('symbols' in reader && 'symbols' in writer && !('default' in reader.json))
        return firstProblem(writer.symbols, (one) =>
          reader.symbols.includes(one) ? '' : `${subject} lacks the symbol ${quote(one)}`,
        );
      if (!('fields' in reader && 'fields' in writer)) return '';
      return firstProblem(reader.fields, (field) => {
        const written = writtenFieldFor(field, writer.fields);
        if (written) return why(field.type, written.type, [...path, field.name]);
        return field.json.default === undefined
          ? `the field ${quote([...path, field.name].join('.'))} was not written, and has no default`
          : '';
      });
    });
  }

  return why(readerRoot, writerRoot, []);
}

export function firstProblem<T>(items: readonly T[], problemOf: (item: T, index: number) => string): string {
  return items.reduce((found, item, i) => found || problemOf(item, i), '');
}

function nameOf(type: AvroType): string {
  return type.kind === 'union'
    ? type.branches.map(nameOf).join(' or ')
    : 'name' in type
      ? type.name
      : type.kind;
}
