// Joins SQL and Avro: one function from the bytes of a record to the bytes of its result.
import { checkAtEnd, checkWithinEnd } from '../formats/avro/checks';
import { Decoders } from '../formats/avro/decoders';
import { InputField } from '../formats/avro/input-field';
import { logicalTypeOf } from '../formats/avro/logical-types';
import { RowWriter } from '../formats/avro/row-writer';
import type { AvroRecord } from '../formats/avro/schema';
import type { ByteReader } from '../base/byte-reader';
import type { ByteWriter } from '../base/byte-writer';
import { js, lines, Program, type Code } from '../base/code';
import { DataError, failData, quote } from '../base/errors';
import { Emitter } from '../sql/emitter';
import { planSteps, type Plan } from '../sql/planner';
import type { LocatedStep } from '../sql/steps';
import { input, type Expr, type RecordContext } from '../sql/tree';
import type { Settings } from '../sql/typing/settings';
import { opened } from '../sql/typing/structs';

/**
 * Reads the record at `reader.at` and leaves the reader after it. False means filtered out. After a
 * DataError, a part of the result may have been written.
 */
export type Run = (reader: ByteReader, writer: ByteWriter, context: RecordContext) => boolean;

export interface Generated {
  readonly warnings: readonly string[];
  source(): string;
  build(): Run;
}

/** The steps over one record type. */
export class RecordCompiler {
  readonly root: InputField;
  readonly plan: Plan;
  private readonly program = new Program();
  private readonly emitter = new Emitter(this.program);
  /** What the generated code is busy with, by the number that it keeps in `place`. */
  private readonly places: string[] = [''];

  constructor(record: AvroRecord, steps: readonly LocatedStep[], settings: Settings) {
    // Without its annotations, a record that stands for one value still has columns.
    const type = logicalTypeOf(record) ? { ...record, name: `${record.name}_`, json: {} } : record;
    this.root = new InputField({ name: '', type, json: {} }, new Decoders(this.program));
    this.plan = planSteps(steps, opened(input(this.root)), settings);
  }

  /** `delimited` says that the record must end where the reader does. */
  generate(output: AvroRecord, delimited: boolean): Generated {
    const { emitter, program, root } = this;
    for (const filter of this.plan.filters) {
      emitter.add(js`if (${this.evaluate(filter, 'a filter')} !== true) { reader.at = end; return false; }`);
    }
    const writer = new RowWriter(emitter, (expr, column) => this.evaluate(expr, `column ${quote(column)}`));
    writer.writeRecord(this.plan.row, output);

    const main = lines([
      js`function transform(reader, writer, context) {`,
      js`const depth = 0;`,
      js`let place = 0;`,
      ...root.declarations(),
      js`try {`,
      js`reader.seek(reader.at);`,
      root.scan((field) => this.mark(`field ${quote(field.path().join('.'))}`)),
      js`place = 0; ${program.bind(delimited ? checkAtEnd : checkWithinEnd)}(reader);`,
      js`const end = reader.at;`,
      emitter.code(),
      js`reader.at = end;`,
      js`return true;`,
      js`} catch (error) {`,
      js`${program.bind(failAt)}(error, ${program.bind(this.places)}[place]);`,
      js`}`,
      js`}`,
    ]);
    const warnings = [...root.decodedFields().flatMap(readingWarning), ...writer.warnings];
    return { warnings, source: () => program.source(main), build: () => program.build(main) };
  }

  /** Columns of earlier steps come first, each under its own name. */
  private evaluate(expr: Expr, what: string): Code {
    const { emitter } = this;
    for (const column of emitter.namedIn(expr)) {
      emitter.add(this.mark(`column ${quote(column.name)}`));
      emitter.value(column);
    }
    emitter.add(this.mark(what));
    return emitter.value(expr);
  }

  private mark(what: string): Code {
    return js`place = ${this.places.push(what) - 1};`;
  }
}

function readingWarning(field: InputField): string[] {
  const logical = logicalTypeOf(field.core);
  if (!logical?.readingDrops) return [];
  return [
    `${quote(field.path().join('.'))} is ${logical.name}, and expressions drop its ${logical.readingDrops}`,
  ];
}

function failAt(error: unknown, place: string): never {
  // JavaScript's limit on a string's length is met in too many helpers to be checked in each.
  if (error instanceof RangeError) failData('VALUE_TOO_LARGE', `${place}: ${error.message}`);
  if (error instanceof DataError && place !== '') failData(error.code, `${place}: ${error.message}`);
  throw error;
}
