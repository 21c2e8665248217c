// from_json: reads a text by a schema, and keeps what Spark keeps of one that does not fit.
import type { Integer } from '../../../base/integer';
import { JsonToken } from '../../../base/json-scanner/syntax';
import { typeName, type SqlType, type StructType, type Value } from '../../types';
import { mapKeepingRepeats } from '../repeated-keys';
import { readVariant } from '../variant/from-json';
import { scalarReader, type ReaderContext, type ValueReader } from './scalar-readers';
import { jsonProblem, type TextScanner } from './text-scanner';

export interface MalformedRule {
  /** The position of the outermost struct's field that is not read from the text, or -1. */
  readonly corruptField: number;
  malformed(text: string, problem: string, partial: Value): Value;
}

/** Up to this many fields, comparing a name with each is faster than decoding it. */
const FEW_FIELDS = 12;
const STOP = Symbol('no more members');

/**
 * A value that does not fit makes the arrays and maps around it unfit too, up to the nearest struct. That leaves the
 * field null, and goes on.
 */
export class DocumentReader {
  private readonly scanner: TextScanner;
  private readonly readRoot: ValueReader;
  /** The first thing that was wrong with the current text. */
  private problem: string | undefined;

  /** With `isOneVariant`, the whole text goes to the struct's first field that is not the corrupt record's. */
  constructor(
    schema: SqlType,
    private readonly context: ReaderContext,
    private readonly rule: MalformedRule,
    isOneVariant: boolean,
  ) {
    this.scanner = context.scanner;
    this.readRoot = isOneVariant ? this.variantRoot(schema as StructType) : this.root(schema);
  }

  read(text: string, now: Integer): Value {
    const { scanner } = this;
    let value: Value = null;
    this.problem = undefined;
    try {
      scanner.open(text);
      if (scanner.peek() < 0) return null;
      value = this.readRoot(scanner.readRoot(), now) ?? null;
    } catch (error) {
      this.noteError(error);
    }
    return this.problem === undefined ? value : this.rule.malformed(text, this.problem, value);
  }

  private noteError(error: unknown): void {
    const message = jsonProblem(error);
    this.problem ??= message;
  }

  private root(schema: SqlType): ValueReader {
    const read = this.checked(
      schema,
      schema.kind === 'struct' ? this.struct(schema, this.rule.corruptField) : this.unchecked(schema),
    );
    if (schema.kind !== 'array' || schema.element.kind !== 'struct') return read;
    // One object counts as an array of one.
    const readOne = this.struct(schema.element);
    return (token, now) => (token === JsonToken.Object ? [readOne(token, now)!] : read(token, now));
  }

  private variantRoot({ fields }: StructType): ValueReader {
    return (token) => {
      const value = readVariant(this.scanner, token);
      return fields.map((_, i) => (i === this.rule.corruptField ? null : value));
    };
  }

  private nested(type: SqlType): ValueReader {
    const read = this.checked(type, this.unchecked(type));
    if (type.kind === 'variant') return read;
    return (token, now) => (token === JsonToken.Null ? null : read(token, now));
  }

  /** Notes a value that does not fit. The rest of it is left unread. */
  private checked(type: SqlType, read: ValueReader): ValueReader {
    const { scanner } = this;
    const name = typeName(type);
    return (token, now) => {
      const { valueStart } = scanner;
      const value = read(token, now);
      if (value !== undefined) return value;
      this.problem ??= `the value at byte ${valueStart} cannot be read as ${name}`;
      return undefined;
    };
  }

  private unchecked(type: SqlType): ValueReader {
    const { scanner } = this;
    if (type.kind === 'struct') return this.struct(type);
    if (type.kind === 'array') return this.array(this.nested(type.element));
    if (type.kind === 'map') return this.map(this.nested(type.value));
    if (type.kind === 'variant') return (token) => readVariant(scanner, token);
    if (type.kind !== 'void') return scalarReader(type, this.context);
    return (token) => {
      scanner.finishValue(token);
      return null;
    };
  }

  private array(readElement: ValueReader): ValueReader {
    const { scanner } = this;
    return (token, now) => {
      if (token !== JsonToken.Array) return undefined;
      const items: Value[] = [];
      while (this.nextElement()) {
        const item = readElement(scanner.readValue(), now);
        if (item === undefined) return undefined;
        items.push(item);
      }
      return items;
    };
  }

  /** After bad syntax, what is open may not be what the schema expects. */
  private nextElement(): boolean {
    if (!this.scanner.isInArray()) this.scanner.unexpected('an array');
    return this.scanner.nextElement();
  }

  private nextMember(): boolean {
    const { scanner } = this;
    while (scanner.isInArray()) scanner.skipToDepth(scanner.depth - 1);
    if (scanner.depth === 0) scanner.unexpected('an object');
    return scanner.nextMember();
  }

  private map(readItem: ValueReader): ValueReader {
    const { scanner } = this;
    return (token, now) => {
      if (token !== JsonToken.Object) return undefined;
      const entries: [Value, Value][] = [];
      let fits = true;
      while (this.nextMember()) {
        const key = scanner.sqlName();
        const item = this.readMember(readItem, now);
        if (item === STOP) return undefined;
        if (item === undefined) fits = false;
        else entries.push([key, item]);
      }
      return fits ? mapKeepingRepeats(entries) : undefined;
    };
  }

  private struct({ fields }: StructType, corruptField = -1): ValueReader {
    const { scanner } = this;
    const readers = fields.map(({ type }) => this.nested(type));
    const find = fieldFinder(scanner, fields);
    const nulls: Value[] = fields.map(() => null);
    return (token, now) => {
      if (token !== JsonToken.Object) return undefined;
      const values = nulls.slice();
      while (this.nextMember()) {
        const position = find();
        if (position < 0 || position === corruptField) {
          scanner.skipValue();
          continue;
        }
        const value = this.readMember(readers[position], now);
        if (value === STOP) break;
        if (value !== undefined) values[position] = value;
      }
      return values;
    };
  }

  /**
   * Spark survives bad syntax inside a member's string, array or object, and reads on from the fault as if it were back
   * among the members. If the fault came right after a name, it takes the members to have ended instead.
   */
  private readMember(read: ValueReader, now: Integer): Value | undefined | typeof STOP {
    const { scanner } = this;
    const { depth } = scanner;
    const token = scanner.isQuote(scanner.peek()) ? undefined : scanner.readValue();
    let value: Value | undefined;
    try {
      value = read(token ?? scanner.readValue(), now);
    } catch (error) {
      this.noteError(error);
      return scanner.failedAfterName() ? STOP : undefined;
    }
    if (value === undefined) scanner.skipToDepth(depth);
    return value;
  }
}

/** Gives the position of the field that the current member names, or -1. Of fields with one name, the last counts. */
function fieldFinder(scanner: TextScanner, fields: StructType['fields']): () => number {
  const names = fields.map(({ name }) => name);
  if (names.length > FEW_FIELDS) {
    const positions = new Map(names.map((name, i) => [name, i]));
    return () => positions.get(scanner.name()) ?? -1;
  }
  const encoded = names.map((name) => Buffer.from(name));
  return () => {
    let position = encoded.length - 1;
    while (position >= 0 && !scanner.nameIs(encoded[position])) position--;
    return position;
  };
}
