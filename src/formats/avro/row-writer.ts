// The writing half of a generated function. Fields of the input are copied as bytes, a run at a time.
import { js, type Code } from '../../base/code';
import { quote } from '../../base/errors';
import type { Emitter } from '../../sql/emitter';
import type { Expr, ExprOf } from '../../sql/tree';
import type { WriteContext } from '../format';
import { Encoders } from './encoders';
import { avroFieldOf, type InputField } from './input-field';
import { logicalTypeOf } from './logical-types';
import { branchesOf, nonNullTypeOf, nullIndexOf, type AvroRecord, type AvroType } from './schema';

export class RowWriter {
  /** Warnings about columns whose Avro type is less precise than their values. */
  readonly warnings: string[] = [];
  private readonly encoders: Encoders;

  private readonly emitter: Emitter;
  private readonly evaluate: WriteContext['evaluate'];

  constructor({ emitter, evaluate }: WriteContext) {
    this.emitter = emitter;
    this.evaluate = evaluate;
    this.encoders = new Encoders(emitter.program);
  }

  writeRecord(struct: ExprOf<'struct'>, record: AvroRecord, path: readonly string[] = []): void {
    const copied = struct.fields.map(({ expr }, i) => copiedAsIs(expr, record.fields[i].type));
    for (let i = 0; i < copied.length; i++) {
      const first = copied[i];
      if (!first) {
        this.writeColumn(struct.fields[i].expr, record.fields[i].type, [...path, struct.fields[i].name]);
        continue;
      }
      while (follows(copied[i + 1], copied[i]!)) i++;
      this.emitter.add(copy(first, copied[i]!));
    }
  }

  private writeColumn(expr: Expr, type: AvroType, path: readonly string[]): void {
    const name = path.join('.');
    if (expr.kind === 'struct') return this.writeStruct(expr, type, path);
    const source = expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
    if (source && branchesOf(source.field.type).every((branch) => branchesOf(type).includes(branch))) {
      return this.copyOrNull(source, type);
    }
    const logical = logicalTypeOf(nonNullTypeOf(type));
    if (logical?.writingDrops) {
      this.warnings.push(`${quote(name)} stays ${logical.name}, so any ${logical.writingDrops} are dropped`);
    }
    this.emitter.add(this.encoders.write(type, this.evaluate(expr, name)));
  }

  private writeStruct(struct: ExprOf<'struct'>, type: AvroType, path: readonly string[]): void {
    const { emitter } = this;
    const record = nonNullTypeOf(type) as AvroRecord;
    const writeFields = (): void => {
      if (type.kind === 'union') emitter.add(js`writer.int(${type.branches.indexOf(record)});`);
      this.writeRecord(struct, record, path);
    };
    if (!struct.nullIf) return writeFields();
    emitter.add(js`if (${this.evaluate(struct.nullIf, path.join('.'))}) writer.int(${nullIndexOf(type)});`);
    emitter.block(js`else`, writeFields);
  }

  /** Copies a field that was taken out of a nullable record, or writes null if that record is null. */
  private copyOrNull(source: InputField, type: AvroType): void {
    const { type: original } = source.field;
    const union = type.kind === 'union';
    const index =
      union && original.kind !== 'union' ? js`writer.int(${type.branches.indexOf(original)});` : js``;
    const writeNull = union ? js`writer.int(${nullIndexOf(type)});` : js`;`;
    this.emitter.add(js`if (${source.start()} < 0) ${writeNull} else { ${index} ${copy(source, source)} }`);
  }
}

function copiedAsIs(expr: Expr, type: AvroType): InputField | undefined {
  const source = expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
  return source?.field.type === type && !(expr.nullable && source.mayBeAbsent()) ? source : undefined;
}

function follows(next: InputField | undefined, previous: InputField): boolean {
  return next !== undefined && next.parent === previous.parent && next.position === previous.position + 1;
}

function copy(first: InputField, last: InputField): Code {
  return js`writer.copy(reader, ${first.start()}, ${last.end()});`;
}
