// Runs steps on single records of the JSON formats that have schemas.
import { Validator } from '@cfworker/json-schema';
import { ByteReader } from '../../src/base/byte-reader';
import { MemorySink } from '../../src/compiler/memory-sink';
import { compileTransform, type TransformOptions } from '../../src/compiler/transform';
import { formatNamed } from '../../src/formats';
import type { Schema } from '../../src/formats/format';
import { contextAt } from '../../src/sql/context';
import { UTC } from '../../src/sql/runtime/zone';
import { locateSteps, type Step } from '../../src/sql/steps';
import { typeName } from '../../src/sql/types';

export const jsonSchema = formatNamed('json-schema');
export const connectJson = formatNamed('connect-json');

export const STRING = { type: 'string' };
export const INTEGER = { type: 'integer' };
export const NULL = { type: 'null' };
export const open = (properties: object, rest = {}) => ({ type: 'object', properties, ...rest });
export const closed = (properties: object, rest = {}) =>
  open(properties, { additionalProperties: false, ...rest });

export function compiled(
  schema: Schema,
  steps: Step[] = [],
  options: TransformOptions = {},
  timeType = false,
) {
  const settings = { zone: UTC, intervals: 'ansi', timeType } as const;
  const transform = compileTransform(schema, locateSteps(steps, []), settings, options);
  const run = transform.build();
  const bytes = (input: Buffer) =>
    new MemorySink().resultsOf(run, new ByteReader(input), contextAt(0))[0]?.value;
  const text = (input: unknown) =>
    bytes(Buffer.from(typeof input === 'string' ? input : JSON.stringify(input)))?.toString();
  return {
    ...transform,
    bytes,
    text,
    value: (input: unknown) => JSON.parse(text(input)),
    types: () => Object.fromEntries(transform.columns.map(({ name, type }) => [name, typeName(type)])),
    json: () => JSON.parse(transform.outputSchema.text()),
  };
}

/** What an independent validator has against the value. */
export function violations(schema: Schema, value: unknown) {
  const { errors } = new Validator(JSON.parse(schema.text())).validate(value);
  return errors.map(({ error }) => error);
}
