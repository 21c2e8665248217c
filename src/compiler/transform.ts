// Compiles a list of steps for one input schema, in any format, to one function.
import { js, lines, Program, type Code } from '../base/code';
import { failData, UsageErrors } from '../base/errors';
import type { AddedColumn, Format, RowReader, Schema, ValueReader, WriterOptions } from '../formats/format';
import type { Plan } from '../sql/plan';
import { planSteps } from '../sql/planner';
import { withinStack, type StepError } from '../sql/step-error';
import type { LocatedStep } from '../sql/steps';
import { input } from '../sql/tree';
import type { StructField } from '../sql/types';
import type { SqlSettings } from '../sql/typing/settings';
import { expandStruct } from '../sql/typing/structs';
import { BodyGenerator } from './generate';
import { describeAdded, removedColumnsOf, withNoDefault, withoutMissingColumns } from './missing-columns';
import type { TransformFunction } from './sink';

export interface Transform {
  readonly outputSchema: Schema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[];
  /** A filter on `kafka_schema_name()` drops all records of this schema, so `outputSchema` is never written. */
  readonly dropsAll: boolean;
  /** Those of the other `versions` that give the same result. */
  readonly usedVersions: readonly Schema[];
  /** The generated JavaScript. */
  source(): string;
  build(): TransformFunction;
}

export interface TransformOptions extends Omit<WriterOptions, 'zone'> {
  /** Other versions of the schema, newest first, which may supply the columns that it lacks. */
  readonly versions?: readonly Schema[];
  /** False where values follow one another with nothing to mark their ends, as in a container file. */
  readonly isDelimited?: boolean;
  /** The default is the input's format. */
  readonly outputFormat?: Format;
}

/** A variant that has no row has no plan. */
interface PlannedVariant {
  readonly input: RowReader;
  readonly plan?: Plan;
}

const PARAMETERS = js`reader, sink, context`;

/** Throws `UsageErrors` with all that is wrong, unless the steps fit at least one variant of the schema. */
export function compileTransform(
  schema: Schema,
  steps: readonly LocatedStep[],
  settings: SqlSettings,
  { versions = [], isDelimited = true, outputFormat = schema.format, ...writing }: TransformOptions = {},
): Transform {
  return withinStack(() => {
    const evolution = schema.evolution(versions);
    /** The errors that adding columns from other versions has cured. */
    const cured = new Map<StepError, AddedColumn>();
    for (let current = schema.under(settings); ; current = evolution.schema().under(settings)) {
      const program = new Program();
      const reader = current.reader(program, isDelimited);
      const planned = reader.variants.map((variant) => ({
        input: variant,
        plan: variant.row && planSteps(steps, expandStruct(input(variant.row)), settings, variant.recordName),
      }));
      const added = errorsOf(planned).some((error) => {
        const column = error.missing === undefined ? undefined : evolution.addColumn(error.missing);
        return column && cured.set(error, column);
      });
      if (added) continue;
      const usedVersions = cured.size > 0 ? withOwnPlace(evolution.usedVersions(), schema, versions) : [];
      const wasRemoved = removedColumnsOf(schema, usedVersions);
      const variants =
        cured.size > 0 ? planned.map((variant) => pruned(variant, [...cured.keys()], wasRemoved)) : planned;
      if (errorsOf(variants).length > 0 && !variants.some(isWritten))
        throw new UsageErrors(errorsOf(variants));
      const transform = assemble(program, current, reader, variants, outputFormat, {
        ...writing,
        zone: settings.zone,
      });
      const warnings = [...cured]
        .filter(([, column]) => column !== 'member')
        .map(([{ missing }, column]) => describeAdded(missing!, column));
      const outputSchema = transform.outputSchema.under(settings);
      return { ...transform, outputSchema, usedVersions, warnings: [...warnings, ...transform.warnings] };
    }
  });
}

/** Keeps the schema's own version among the used ones, since that tells which of them are older. */
function withOwnPlace(used: readonly Schema[], schema: Schema, versions: readonly Schema[]): Schema[] {
  return versions.filter((version) => used.includes(version) || version.isSameAs(schema));
}

function errorsOf(variants: readonly PlannedVariant[]): StepError[] {
  return variants.flatMap(({ plan }) => plan?.errors ?? []);
}

function isWritten({ plan }: PlannedVariant): boolean {
  return plan !== undefined && plan.errors.length === 0 && !plan.dropsRecordType;
}

/** Where the steps need the value of a column that has none, the errors in `cured` hold after all. */
function pruned(
  { input, plan }: PlannedVariant,
  cured: readonly StepError[],
  wasRemoved: (name: string) => boolean,
): PlannedVariant {
  if (!plan || plan.errors.length > 0 || plan.dropsRecordType) return { input, plan };
  const { plan: kept, needed } = withoutMissingColumns(plan, wasRemoved);
  const errors = cured.filter(({ missing }) => needed.has(missing!.toLowerCase())).map(withNoDefault);
  return { input, plan: { ...kept, errors } };
}

/** This is exported so that tests can compile plans that no step can make yet. */
export function assemble(
  program: Program,
  schema: Schema,
  reader: ValueReader,
  variants: readonly PlannedVariant[],
  outputFormat: Format,
  options: WriterOptions,
): Transform {
  const dropsAll = !variants.some(isWritten);
  const written = variants.filter((variant) => dropsAll || !variant.plan || isWritten(variant));
  const outputs = new Map(
    written.map((variant) => [variant, { input: variant.input, row: variant.plan?.emit.value }]),
  );
  const writer = outputFormat.writer(
    program,
    schema,
    [...outputs.values()],
    dropsAll ? { zone: options.zone } : options,
  );
  const warnings = new Set([...reader.warnings, ...writer.warnings]);
  if (dropsAll)
    warnings.add(
      `the filter on kafka_schema_name() drops every record of ${schema.recordName ?? 'this schema'}`,
    );

  const bodies = variants.map((variant): Code => {
    const { operators = [], emit = {}, errors = [] } = variant.plan ?? {};
    // The steps do not fit this variant, so its records are bad.
    if (errors.length > 0)
      return js`${program.bind(failData)}(${program.bind(errors[0].code)}, ${program.bind(errors[0].message.split('\n')[0])});`;
    const generator = new BodyGenerator(
      program,
      outputs.get(variant) ?? variant,
      writer,
      variant.plan?.secrets,
    );
    if (dropsAll || variant.plan?.dropsRecordType) return generator.generateDrop();
    const body = generator.generate(operators, emit);
    for (const warning of [...(variant.plan?.warnings ?? []), ...body.warnings]) warnings.add(warning);
    return body.code;
  });
  const body = reader.variantIndex ? byVariant(program, reader.variantIndex, bodies) : bodies[0];
  const main = lines([js`function transform(${PARAMETERS}) {`, reader.prelude ?? js``, body, js`}`]);
  return {
    outputSchema: writer.schema,
    columns: writer.columns,
    warnings: [...warnings],
    dropsAll,
    usedVersions: [],
    source: () => program.source(main),
    build: () => program.build(main),
  };
}

/** Each variant has a function of its own, since V8 does not optimise a very long one. */
function byVariant(program: Program, index: Code, bodies: readonly Code[]): Code {
  const cases = bodies.map((body, i) => {
    const name = program.helper(new Map(), i, js`variant`, PARAMETERS, () => body);
    return js`case ${i}: return ${name}(${PARAMETERS});`;
  });
  return lines([js`switch (${index}) {`, ...cases, js`}`]);
}
