// A list of steps, compiled for one writer schema of any shape.
import { checkAtEnd, readBranch } from '../formats/avro/checks';
import { misplacedLogicalTypes } from '../formats/avro/lint';
import { OutputSchema } from '../formats/avro/output-schema';
import {
  admitsNull,
  branchesOf,
  unionOf,
  valueBranchesOf,
  type AvroRecord,
  type AvroType,
} from '../formats/avro/schema';
import { SchemaUpgrade } from '../formats/avro/upgrade';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { failData, UsageErrors } from '../base/errors';
import { withinStack, type StepError } from '../sql/step-error';
import type { LocatedStep } from '../sql/steps';
import type { StructField } from '../sql/types';
import type { Settings } from '../sql/typing/settings';
import { RecordCompiler, type Generated, type Run } from './generate';

export interface Transform extends Generated {
  readonly outputSchema: AvroType;
  readonly columns: readonly StructField[];
}

export interface TransformOptions {
  /** Schemas whose defaults stand in for columns that this one lacks. */
  readonly newer?: readonly AvroType[];
  /** False where records follow one another with nothing to mark their ends, as in a file. */
  readonly delimited?: boolean;
}

/** Throws `Problems` with all that is wrong with the steps. */
export function compileTransform(
  schema: AvroType,
  steps: readonly LocatedStep[],
  settings: Settings,
  { newer = [], delimited = true }: TransformOptions = {},
): Transform {
  return withinStack(() => {
    const upgrade = new SchemaUpgrade(schema, newer);
    for (let current = schema; ; current = upgrade.schema()) {
      const rows = new Map(rowTypesOf(current).map((row) => [row, new RecordCompiler(row, steps, settings)]));
      const errors = [...rows.values()].flatMap(({ plan }) => plan.errors);
      if (errors.some((error) => error.missing && upgrade.add(error.missing, !isDrop(error)))) continue;
      if ([...rows.values()].every(({ plan }) => plan.errors.length > 0)) throw new UsageErrors(errors);
      const transform = assemble(current, rows, delimited);
      return current === schema
        ? transform
        : { ...transform, build: () => upgrading(upgrade, transform.build()) };
    }
  });
}

function isDrop({ text }: StepError): boolean {
  return text.configPath.at(-2) === 'drop' && typeof text.configPath.at(-1) === 'number';
}

/** A union of records gives a kind of row for each. Any other value is a row of one column, `value`. */
function rowTypesOf(schema: AvroType): AvroRecord[] {
  const branches = valueBranchesOf(schema);
  if (branches.length > 0 && branches.every((branch) => branch.kind === 'record')) return branches;
  return [
    { kind: 'record', name: 'tidemill.Value', fields: [{ name: 'value', type: schema, json: {} }], json: {} },
  ];
}

function assemble(
  schema: AvroType,
  rows: ReadonlyMap<AvroType, RecordCompiler>,
  delimited: boolean,
): Transform {
  const output = new OutputSchema();
  const parts = new Map<AvroType, { record: AvroRecord; generated: Generated }>();
  for (const [row, compiler] of rows) {
    if (compiler.plan.errors.length > 0) continue;
    const record = output.recordFor(compiler.plan.row, compiler.root);
    parts.set(row, { record, generated: compiler.generate(record, delimited) });
  }
  const [[firstRow, first]] = parts;
  const branches = branchesOf(schema);
  const isUnionOfRows = schema.kind === 'union' && branches.includes(firstRow);
  const kept = branches.filter((branch) => branch.kind === 'null' || parts.has(branch));
  const single = first.record === firstRow ? schema : first.record;
  const outputSchema = isUnionOfRows
    ? unionOf(kept.map((branch) => parts.get(branch)?.record ?? branch))
    : single;
  output.settleNames(outputSchema);

  const runFor = (branch: AvroType): Run => {
    const run = parts.get(branch)?.generated.build();
    const error = rows.get(branch)?.plan.errors[0];
    return (reader, writer, context) => {
      if (error) failData(error.code, error.message.split('\n')[0]);
      if (!run && delimited) checkAtEnd(reader);
      writer.int(kept.indexOf(branch));
      return run?.(reader, writer, context) ?? true;
    };
  };
  const all = [...parts.values()].map(({ generated }) => generated);
  const computed = rows.get(firstRow)!.plan.row.fields;
  return {
    outputSchema,
    columns: first.record.fields.map(({ name, type }, i) => ({
      name,
      type: computed[i].expr.type,
      nullable: admitsNull(type),
    })),
    warnings: [...new Set([...misplacedLogicalTypes(schema), ...all.flatMap(({ warnings }) => warnings)])],
    source: () => all.map((generated) => generated.source()).join('\n\n'),
    build: () => (isUnionOfRows ? byBranch(branches.map(runFor)) : first.generated.build()),
  };
}

function byBranch(runs: readonly Run[]): Run {
  return (reader, writer, context) => runs[readBranch(reader, runs.length)](reader, writer, context);
}

function upgrading(upgrade: SchemaUpgrade, run: Run): Run {
  const convert = upgrade.converter();
  const upgraded = new ByteWriter(1024);
  return (reader, writer, context) => {
    upgraded.at = 0;
    convert(reader, upgraded);
    return run(new ByteReader(upgraded.written()), writer, context);
  };
}
