// The rules by which Confluent's registry lets one JSON Schema follow another. They ask whether each value that
// was valid stays so. An open object may have had any member, so it can lose a property and gain none. A closed one
// can gain an optional property and lose none.
import { quote } from '../../../base/errors';
import { allowsAnything, alternativesOf } from '../alternatives';
import { addedConstraints } from '../constraints';
import { additionalOf, isClosed, itemsOf, propertiesOf, type Property } from '../properties';
import { shapeOf, type Shape } from '../shape';
import { asSubschema, isSame, Pairs, UNCHECKED_KEY, type Subschema } from '../subschema';

/** Registries take these for annotations. */
const IGNORED = ['format', 'contentMediaType', 'contentSchema'];

/** Why `reader` may not follow `writer` under BACKWARD, or the empty string. */
export function whyCannotRead(reader: Subschema, writer: Subschema): string {
  return new Comparison().ofSchemas(reader, writer, []);
}

type Path = readonly string[];

function subjectAt(path: Path): string {
  return path.length > 0 ? quote(path.join('.')) : 'the value';
}

function declaredIn(shape: Shape): Map<string, Property> {
  return new Map([...propertiesOf(shape)].filter(([, { isUndeclared }]) => !isUndeclared));
}

/** The schema that an object gives a member which it does not declare, or false if it may have none. */
function coverOf(shape: Shape, name: string): Subschema | false {
  const patterns = Object.entries(asSubschema(shape.keywords.patternProperties));
  const match = patterns.find(([pattern]) => matches(pattern, name));
  return match ? asSubschema(match[1]) : additionalOf(shape);
}

/** A pattern that only Java understands is taken to match. */
export function matches(pattern: string, name: string): boolean {
  try {
    return new RegExp(pattern, 'u').test(name);
  } catch {
    return true;
  }
}

class Comparison {
  private readonly problems = new Pairs<string>();

  ofSchemas(reader: Subschema, writer: Subschema, path: Path): string {
    if (UNCHECKED_KEY in reader) return '';
    const readerShape = shapeOf(reader);
    const writerShape = shapeOf(UNCHECKED_KEY in writer ? asSubschema(true) : writer);
    if (writerShape.allowsNull && !readerShape.allowsNull && writerShape.kind !== 'any')
      return `${subjectAt(path)} no longer allows null`;
    if (allowsAnything(readerShape)) return '';
    for (const written of alternativesOf(writerShape)) {
      const problems = alternativesOf(readerShape).map((read) => this.ofShapes(read, written, path));
      if (!problems.includes('')) return problems[0] ?? `${subjectAt(path)} now allows only null`;
    }
    return writerShape.allowsNull && !readerShape.allowsNull
      ? `${subjectAt(path)} no longer allows null`
      : '';
  }

  private ofShapes(reader: Shape, writer: Shape, path: Path): string {
    const known = this.problems.get(reader, writer);
    if (known !== undefined) return known;
    this.problems.set(reader, writer, '');
    return this.problems.set(reader, writer, this.compare(reader, writer, path));
  }

  private compare(reader: Shape, writer: Shape, path: Path): string {
    if (reader.kind !== writer.kind && !(reader.kind === 'number' && writer.kind === 'integer'))
      return `${subjectAt(path)} changes from ${writer.kind} to ${reader.kind}`;
    const added = addedConstraints(writer.keywords, reader.keywords).find((one) => !IGNORED.includes(one));
    if (added) return `${subjectAt(path)} has a stricter "${added}"`;
    if (reader.kind === 'array') return this.ofSchemas(itemsOf(reader), itemsOf(writer), path);
    if (reader.kind !== 'object') return '';
    return this.ofContentModels(reader, writer, path) || this.ofProperties(reader, writer, path);
  }

  private ofContentModels(reader: Shape, writer: Shape, path: Path): string {
    const read = additionalOf(reader);
    const written = additionalOf(writer);
    if (isClosed(writer)) return '';
    if (
      reader.keywords.patternProperties &&
      !isSame(reader.keywords.patternProperties, writer.keywords.patternProperties)
    )
      return `${subjectAt(path)} has other patternProperties`;
    if (isClosed(reader) || (written && !read))
      return `${subjectAt(path)} no longer allows undeclared members`;
    return read && written ? this.ofSchemas(read, written, path) : '';
  }

  private ofProperties(reader: Shape, writer: Shape, path: Path): string {
    const readable = declaredIn(reader);
    const written = declaredIn(writer);
    for (const name of new Set([...readable.keys(), ...written.keys()])) {
      const at = [...path, name];
      const now = readable.get(name);
      const before = written.get(name);
      const schemaNow = now?.schema ?? coverOf(reader, name);
      const schemaBefore = before?.schema ?? coverOf(writer, name);
      if (!schemaNow) return `${subjectAt(at)} is removed from a closed object`;
      const problem = schemaBefore && this.ofSchemas(schemaNow, schemaBefore, at);
      if (problem) return before ? problem : `${subjectAt(at)} is added to an open object`;
      if (now?.isRequired && !before?.isRequired && !('default' in shapeOf(now.schema).keywords))
        return `${subjectAt(at)} is now required, and has no default`;
    }
    return '';
  }
}
