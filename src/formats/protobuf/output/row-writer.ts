// The writing half of a generated function. What a message keeps of the input is copied as it lies, in one go, and the
// other columns are written after that.
import type { ByteReader } from '../../../base/byte-reader';
import type { ByteWriter } from '../../../base/byte-writer';
import { js, type Code } from '../../../base/code';
import { isNull, type Expr, type ExprOf } from '../../../sql/tree';
import { asChoice } from '../../../sql/typing/choices';
import type { WriteContext } from '../../format';
import { protobufFieldOf, type InputField } from '../input/input-field';
import { isReserved, messageIn, wrappedField, type Field, type Message } from '../schema';
import { isNullable, wireTypeOf } from '../sql-types';
import * as wire from '../wire';
import { Encoders } from './encoders';
import { keepsOneof, type Path, type Resolution } from './resolution';

type Struct = ExprOf<'struct'>;

interface Member {
  readonly name: string;
  readonly expr: Expr;
  readonly field: Field;
}

export class RowWriter {
  private readonly encoders: Encoders;

  constructor(
    private readonly context: WriteContext,
    private readonly resolution: Resolution,
  ) {
    this.encoders = new Encoders(context.emitter.program, resolution);
  }

  writeFields(struct: Struct, target: Message, path: Path): void {
    const { context, encoders } = this;
    const columns = struct.fields.map(({ name, origin }) => ({
      name,
      original: protobufFieldOf(origin)?.field,
    }));
    const members = this.resolution
      .fieldsFor(columns, target, path)
      .flatMap((field, i) => (field ? { ...struct.fields[i], field } : []));
    const copied = this.copyRemainder(struct, members, target);
    const uncertain = members.filter(
      ({ field }) => field.oneof !== undefined && !this.hasOneSource(members, field.oneof),
    );
    const isSet = ({ expr, name }: Member): Code =>
      js`!${context.evaluate(isNull(expr), [...path, name].join('.'))}`;
    context.emitter.add(
      encoders.checkOneofs(uncertain.map((member) => ({ field: member.field, isSet: () => isSet(member) }))),
    );
    for (const member of members) {
      if (copied.has(member)) continue;
      const { name, expr, field } = member;
      if (expr.nullable && !isNullable(field) && field.label !== 'required')
        this.resolution.warn([...path, name], 'has no presence, so a null in it reads as its default');
      this.writeColumn(expr, field, [...path, name]);
    }
  }

  /** Copies the columns that keep their numbers, and the unknown fields. Returns those columns. */
  private copyRemainder(struct: Struct, members: readonly Member[], target: Message): Set<Member> {
    const { resolution } = this;
    const opened = (struct.undeclared?.sources ?? []).map(sourceOf);
    const home = protobufFieldOf(struct.origin);
    const source = home?.message;
    if (!source) return new Set();
    const alike = members.filter(
      ({ expr, field }) =>
        sourceOf(expr)?.parent === home && resolution.copiesField(sourceOf(expr)!.field, field),
    );
    const pairs = new Map<Field, Field | undefined>(source.fields.map((field) => [field, undefined]));
    for (const { expr, field } of alike) pairs.set(sourceOf(expr)!.field, field);
    const copied = alike.filter(({ expr }) => keepsOneof(sourceOf(expr)!.field, pairs));

    const keepsUnknown = opened.includes(home) && resolution.sharesNumbers(source, target);
    const kept = new Set(copied.map(({ field }) => field.number));
    const declared = new Set([...source.fields, ...target.fields].map(({ number }) => number));
    const isLeftOut = (number: number): boolean =>
      !kept.has(number) &&
      (!keepsUnknown || declared.has(number) || (isReserved(target, number) && !isReserved(source, number)));
    if (keepsUnknown || copied.length > 0)
      this.context.emitter.add(js`${home.remainder(isLeftOut)}.copy(writer, reader);`);
    return new Set(copied);
  }

  /** Whether the members of the target's oneof are different members of one oneof of the input, of which one is set at most. */
  private hasOneSource(members: readonly Member[], oneof: string): boolean {
    const sources = members.filter(({ field }) => field.oneof === oneof).map(({ expr }) => sourceOf(expr));
    const [first] = sources;
    return (
      first?.field.oneof !== undefined &&
      new Set(sources).size === sources.length &&
      sources.every((source) => source?.parent === first.parent && source?.field.oneof === first.field.oneof)
    );
  }

  private writeColumn(expr: Expr, field: Field, path: Path): void {
    const { context, encoders } = this;
    const { emitter } = context;
    const column = path.join('.');
    const message = field.label === 'repeated' ? undefined : messageIn(field);
    if (expr.kind === 'struct' && message && !wrappedField(message))
      return this.writeStruct(expr, field, path);
    const source = sourceOf(expr);
    if (source?.parent && this.resolution.copiesValues(source.field, field))
      return this.writeInput(source, field, path);
    const choice = messageIn(field) && asChoice(expr);
    if (choice) return this.writeChoice(choice, 0, field, path);
    const value = context.evaluate(expr, column);
    emitter.add(encoders.field(value, expr.type, field, path));
  }

  private writeStruct(struct: Struct, field: Field, path: Path): void {
    const { context, encoders } = this;
    const { emitter } = context;
    const [open, close] = encoders.delimiters(field);
    const isAbsent = struct.nullIf ? context.evaluate(struct.nullIf, path.join('.')) : js`false`;
    emitter.add(js`if (${isAbsent}) { ${encoders.unset(field)} }`);
    emitter.block(js`else`, () => {
      emitter.add(open);
      this.writeFields(struct, messageIn(field)!, path);
      emitter.add(close);
    });
  }

  /** Each branch is written by itself, so that a field of the input that is chosen keeps its bytes. */
  private writeChoice(choice: ExprOf<'case'>, index: number, field: Field, path: Path): void {
    const { emitter } = this.context;
    if (index === choice.branches.length) return this.writeColumn(choice.otherwise, field, path);
    const { when, then } = choice.branches[index];
    emitter.block(js`if (${this.context.evaluate(when, path.join('.'))})`, () =>
      this.writeColumn(then, field, path),
    );
    emitter.block(js`else`, () => this.writeChoice(choice, index + 1, field, path));
  }

  /** Copies the values of an input field under the tag of another. */
  private writeInput(source: InputField, field: Field, path: Path): void {
    const { context, encoders } = this;
    const { emitter } = context;
    const { program } = emitter;
    emitter.add(context.mark(path.join('.')));
    if (field.label === 'repeated') {
      const spans = source.spans();
      return emitter.add(
        js`${program.bind(copyRenumbered)}(writer, ${spans}.open(reader), ${spans}.end, ${field.number});`,
      );
    }
    const position = source.position();
    const copy = messageIn(field)
      ? encoders.delimited(field, js`${source.spans()}.copy(writer, reader);`)
      : js`${program.bind(copyValue)}(writer, reader, ${wire.tagOf(field.number, wireTypeOf(field))}, ${position}, reader.end);`;
    const unset = messageIn(field)
      ? encoders.unset(field)
      : js`const value = ${source.unsetValue()}; ${encoders.field(js`value`, source.type, field, path)}`;
    emitter.add(js`if (${position} >= 0) { ${copy} } else { ${unset} }`);
  }
}

function sourceOf(expr: Expr): InputField | undefined {
  return expr.kind === 'input' ? protobufFieldOf(expr.source) : undefined;
}

/** Writes `tag`, and then the value at `start`, which is not a group. Returns where that ends. */
function copyValue(writer: ByteWriter, reader: ByteReader, tag: number, start: number, end: number): number {
  const valueEnd = wire.skipValue(reader, tag, start, end, 0);
  wire.writeUint32(writer, tag);
  writer.copy(reader, start, valueEnd);
  return valueEnd;
}

/** Copies the fields from `reader.at` up to `end`, giving each this number. */
function copyRenumbered(writer: ByteWriter, reader: ByteReader, end: number, number: number): void {
  while (reader.at < end) {
    const tag = wire.readTag(reader);
    const start = reader.at;
    if ((tag & 7) !== wire.START_GROUP)
      reader.at = copyValue(writer, reader, wire.tagOf(number, tag & 7), start, end);
    else {
      const groupEnd = wire.endOfGroup(reader, tag, start, end, 0);
      wire.writeUint32(writer, wire.tagOf(number, wire.START_GROUP));
      writer.copy(reader, start, groupEnd);
      wire.writeUint32(writer, wire.tagOf(number, wire.END_GROUP));
      reader.at = wire.skipVarint(reader, groupEnd);
    }
  }
}
