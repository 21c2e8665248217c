// The writing half of a generated function. Fields of the input are copied as bytes, a run at a time.
import { ByteReader } from '../../../base/byte-reader';
import { ByteWriter } from '../../../base/byte-writer';
import { commas, js, type Code } from '../../../base/code';
import { quote } from '../../../base/errors';
import type { Emitter } from '../../../sql/emitter';
import { isNull, isNullConstant, type Expr, type ExprOf } from '../../../sql/tree';
import { asChoice } from '../../../sql/typing/choices';
import type { WriteContext } from '../../format';
import { Encoders, noMember, severalMembers } from '../encoders';
import { fillerOf } from '../evolution/defaults';
import type { Resolution } from '../evolution/resolution';
import { isScalar } from '../evolution/scalars';
import { Transcoder, writeIndex } from '../evolution/transcoder';
import { avroFieldOf, type InputField } from '../input-field';
import { logicalTypeOf } from '../logical-types';
import { sameSchema } from '../same-schema';
import {
  admitsNull,
  nonNullTypeOf,
  typesIn,
  valueBranchesOf,
  withoutNull,
  type AvroRecord,
  type AvroType,
} from '../schema';

type Path = readonly string[];

/**
 * Each method takes two Avro types: the one derived for the column, and the target that it is written as. They are
 * the same unless the output's subject, or the user, has a schema of its own.
 */
export class RowWriter {
  /** Warnings about columns whose Avro type is less precise than their values. */
  readonly warnings: string[] = [];
  private readonly emitter: Emitter;
  private readonly encoders: Encoders;
  private readonly transcoder: Transcoder;

  constructor(
    private readonly context: WriteContext,
    private readonly resolution: Resolution,
    private readonly warnsOfRounding: boolean,
  ) {
    this.emitter = context.emitter;
    this.encoders = new Encoders(context.emitter.program);
    this.transcoder = new Transcoder(context.emitter.program, resolution);
  }

  writeRecord(struct: ExprOf<'struct'>, derived: AvroRecord, target: AvroRecord, path: Path = []): void {
    const positions = new Map(derived.fields.map((field, i) => [field, i]));
    const columns = this.resolution
      .sourcesOf(derived, target)
      .map((field) => field && { type: field.type, ...struct.fields[positions.get(field)!] });
    const copied = columns.map(
      (column, i) => column && this.copiedAsIs(column.expr, column.type, target.fields[i].type),
    );
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const first = copied[i];
      if (!column)
        this.emitter.add(js`writer.raw(${this.emitter.program.bind(fillerOf(target.fields[i]))});`);
      else if (!first)
        this.writeColumn(column.expr, column.type, target.fields[i].type, [...path, column.name]);
      else {
        while (follows(copied[i + 1], copied[i]!)) i++;
        this.emitter.add(copy(first, copied[i]!));
      }
    }
  }

  writeColumn(expr: Expr, derived: AvroType, target: AvroType, path: Path): void {
    if (expr.kind === 'struct' && !this.resolution.becomesMembers(derived, target))
      return this.writeStruct(expr, derived, target, path);
    const source = unchangedSource(expr, derived);
    if (source) return this.writeInput(source, target, path);
    const choice = asChoice(expr);
    if (choice) return this.writeChoice(choice, derived, target, path);
    if (!isNullConstant(expr)) return this.writeComputed(expr, derived, target, path.join('.'));
    this.emitter.add(js`${this.context.mark(path.join('.'))} ${this.transcoder.writeNull(target)}`);
  }

  private copiedAsIs(expr: Expr, derived: AvroType, target: AvroType): InputField | undefined {
    const source = unchangedSource(expr, derived);
    const isCopy =
      source && !(expr.nullable && source.mayBeAbsent()) && this.resolution.isCopy(source.field.type, target);
    return isCopy ? source : undefined;
  }

  /** A field that was taken out of a nullable record is null where that record is. */
  private writeInput(source: InputField, target: AvroType, path: Path): void {
    const { resolution, transcoder } = this;
    const { type } = source.field;
    const branch =
      type.kind === 'union' || type.kind === 'null' ? target : resolution.branchFor(type, type, target)!;
    const write = resolution.isCopy(type, branch)
      ? js`${branch === target ? js`` : writeIndex(target, branch)} ${copy(source, source)}`
      : js`reader.seek(${source.start()}); ${transcoder.transcode(type, target)}`;
    this.emitter.add(this.context.mark(path.join('.')));
    this.emitter.add(js`if (${source.start()} < 0) ${transcoder.writeNull(target)} else { ${write} }`);
  }

  private writeChoice(
    { branches, otherwise }: ExprOf<'case'>,
    derived: AvroType,
    target: AvroType,
    path: Path,
  ): void {
    const { emitter } = this;
    const writeFrom = (i: number): void => {
      if (i === branches.length) return this.writeColumn(otherwise, derived, target, path);
      const { when, then } = branches[i];
      emitter.block(js`if (${this.context.evaluate(when, path.join('.'))})`, () =>
        this.writeColumn(then, derived, target, path),
      );
      emitter.block(js`else`, () => writeFrom(i + 1));
    };
    writeFrom(0);
  }

  private writeStruct(struct: ExprOf<'struct'>, derived: AvroType, target: AvroType, path: Path): void {
    const { emitter } = this;
    const writeFields = (): void => {
      const record = nonNullTypeOf(derived);
      if (record.kind !== 'record') return this.writeMember(struct, derived, target, path);
      const branch = this.resolution.branchFor(record, derived, target) as AvroRecord;
      emitter.add(writeIndex(target, branch));
      this.writeRecord(struct, record, branch, path);
    };
    if (!struct.nullIf) return writeFields();
    emitter.add(
      js`if (${this.context.evaluate(struct.nullIf, path.join('.'))}) ${this.transcoder.writeNull(target)}`,
    );
    emitter.block(js`else`, writeFields);
  }

  /** Writes the one member of a union's struct that is not null. */
  private writeMember({ fields }: ExprOf<'struct'>, derived: AvroType, target: AvroType, path: Path): void {
    const { emitter } = this;
    const areNull = fields.map(({ expr }) => this.context.evaluate(isNull(expr), path.join('.')));
    const member = emitter.program.name(js`member`);
    emitter.add(js`const ${member} = ${emitter.program.bind(onlyMember)}([${commas(areNull)}]);`);
    for (const [i, type] of valueBranchesOf(derived).entries()) {
      const branch = this.resolution.branchFor(type, derived, target)!;
      emitter.block(js`if (${member} === ${i})`, () => {
        emitter.add(writeIndex(target, branch));
        this.writeColumn(fields[i].expr, type, branch, [...path, fields[i].name]);
      });
    }
    const none = admitsNull(target)
      ? this.transcoder.writeNull(target)
      : js`${emitter.program.bind(noMember)}();`;
    emitter.add(js`if (${member} < 0) ${none}`);
  }

  private writeComputed(expr: Expr, derived: AvroType, target: AvroType, name: string): void {
    const { emitter, encoders, resolution, transcoder } = this;
    const type = nonNullTypeOf(derived);
    const logical = logicalTypeOf(type);
    const isWholeMillis = expr.type.kind === 'time' && expr.type.precision <= 3;
    if (logical?.writingDrops && this.warnsOfRounding && !isWholeMillis)
      this.warnings.push(`${quote(name)} stays ${logical.name}, so any ${logical.writingDrops} are dropped`);
    const zoned = logical ? undefined : [...typesIn(type)].map(logicalTypeOf).find((one) => one?.hasOffset);
    if (zoned)
      this.warnings.push(
        `${quote(name)} is written anew, so each ${zoned.name} in it is in UTC, to the microsecond`,
      );
    const value = this.context.evaluate(expr, name);
    if (resolution.isCopy(derived, target)) return emitter.add(encoders.write(derived, value));
    if (type.kind === 'null') return emitter.add(transcoder.writeNull(target));
    if (type.kind === 'union') return emitter.add(this.throughBytes(value, derived, target));

    const branch = resolution.branchFor(type, derived, target)!;
    const write = resolution.isCopy(type, branch)
      ? encoders.write(type, value)
      : isScalar(type)
        ? transcoder.writeScalar(value, type, branch)
        : this.throughBytes(value, type, branch);
    emitter.add(
      js`if (${value} === null) ${transcoder.writeNull(target)} else { ${writeIndex(target, branch)} ${write} }`,
    );
  }

  /** Encodes a nested value as its derived type, and transcodes those bytes. */
  private throughBytes(value: Code, derived: AvroType, target: AvroType): Code {
    const { program } = this.emitter;
    const scratch = program.bind(new ByteWriter(256));
    const encode = js`{ const writer = ${scratch}; writer.at = 0; ${this.encoders.write(derived, value)} }`;
    const reader = js`new ${program.bind(ByteReader)}(${scratch}.written())`;
    return js`${encode} { const reader = ${reader}; ${this.transcoder.transcode(derived, target)} }`;
  }
}

/** The input field that the expression is, unless the column has the type of another field that it replaces. */
function unchangedSource(expr: Expr, derived: AvroType): InputField | undefined {
  const source = expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
  return source && sameSchema(withoutNull(source.field.type), withoutNull(derived), false)
    ? source
    : undefined;
}

function follows(next: InputField | undefined, previous: InputField): boolean {
  return next !== undefined && next.parent === previous.parent && next.position === previous.position + 1;
}

function copy(first: InputField, last: InputField): Code {
  return js`writer.copy(reader, ${first.start()}, ${last.end()});`;
}

/** The position of the member that is not null, or -1. */
function onlyMember(areNull: readonly boolean[]): number {
  const position = areNull.indexOf(false);
  return position === areNull.lastIndexOf(false) ? position : severalMembers();
}
