// Compiles a list of steps for one input schema, in any format, to one function.
import { js, lines, Program, type Code } from '../base/code';
import { failData, UsageErrors } from '../base/errors';
import type { Format, RowReader, Schema, ValueReader } from '../formats/format';
import type { Plan } from '../sql/plan';
import { planSteps } from '../sql/planner';
import { withinStack, type StepError } from '../sql/step-error';
import type { LocatedStep } from '../sql/steps';
import { input } from '../sql/tree';
import type { StructField } from '../sql/types';
import type { SqlSettings } from '../sql/typing/settings';
import { expandStruct } from '../sql/typing/structs';
import { BodyGenerator } from './generate';
import type { TransformFunction } from './sink';

export interface Transform {
  readonly outputSchema: Schema;
  readonly columns: readonly StructField[];
  readonly warnings: readonly string[];
  /** The generated JavaScript. */
  source(): string;
  build(): TransformFunction;
}

export interface TransformOptions {
  /** Schemas whose defaults stand in for columns that this one lacks. */
  readonly newer?: readonly Schema[];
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
  { newer = [], isDelimited = true, outputFormat = schema.format }: TransformOptions = {},
): Transform {
  return withinStack(() => {
    const evolution = schema.evolution(newer);
    for (let current = schema; ; current = evolution.schema()) {
      const program = new Program();
      const reader = current.reader(program, isDelimited);
      const variants = reader.variants.map((variant) => ({
        input: variant,
        plan: variant.row && planSteps(steps, expandStruct(input(variant.row)), settings),
      }));
      const errors = variants.flatMap(({ plan }) => plan?.errors ?? []);
      if (errors.some((error) => error.missing && evolution.addColumn(error.missing, !isDrop(error))))
        continue;
      if (!variants.some(({ plan }) => plan?.errors.length === 0)) throw new UsageErrors(errors);
      return assemble(program, current, reader, variants, outputFormat);
    }
  });
}

function isDrop({ text }: StepError): boolean {
  return text.configPath.at(-2) === 'drop' && typeof text.configPath.at(-1) === 'number';
}

/** This is exported so that tests can compile plans that no step can make yet. */
export function assemble(
  program: Program,
  schema: Schema,
  reader: ValueReader,
  variants: readonly PlannedVariant[],
  outputFormat: Format,
): Transform {
  const fitting = variants.filter(({ plan }) => !plan?.errors.length);
  const outputs = new Map(
    fitting.map((variant) => [variant, { input: variant.input, row: variant.plan?.emit.value }]),
  );
  const writer = outputFormat.writer(program, schema, [...outputs.values()]);
  const warnings = new Set(reader.warnings);

  const bodies = variants.map((variant): Code => {
    const { operators = [], emit = {}, errors = [] } = variant.plan ?? {};
    // The steps do not fit this variant, so its records are bad.
    if (errors.length > 0)
      return js`${program.bind(failData)}(${program.bind(errors[0].code)}, ${program.bind(errors[0].message.split('\n')[0])});`;
    const body = new BodyGenerator(program, outputs.get(variant)!, writer).generate(operators, emit);
    for (const warning of body.warnings) warnings.add(warning);
    return body.code;
  });
  const body = reader.variantIndex ? byVariant(program, reader.variantIndex, bodies) : bodies[0];
  const main = lines([js`function transform(${PARAMETERS}) {`, reader.prelude ?? js``, body, js`}`]);
  return {
    outputSchema: writer.schema,
    columns: writer.columns,
    warnings: [...warnings],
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
