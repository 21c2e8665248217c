import { asBuffer } from '../base/buffer-pool';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import { UsageError } from '../base/errors';
import { multiply } from '../base/integer';
import { withKeyFormat } from '../compiler/decoded-keys';
import { MemorySink } from '../compiler/memory-sink';
import { compileTransform } from '../compiler/transform';
import { defineFunctions, type UserFunction } from '../compiler/user-functions';
import { loadLogic } from '../config/load';
import { withErrorLocations, objectSource } from '../config/source';
import { declaredSchema, DEFAULT_FORMAT, formatNamed, type FormatName, type InputFormat } from '../formats';
import type { Schema } from '../formats/format';
import { contextAt, readClock } from '../sql/context';
import { zoneNamed } from '../sql/runtime/zone-names';
import type { Step } from '../sql/steps';
import type { RecordContext } from '../sql/tree';
import { typeName } from '../sql/types';
import type { SqlSettings } from '../sql/typing/settings';
import { Column, Frame, select } from './builder';

export interface CompileOptions {
  /** The schema of the input, as JSON or as its text. The formats `json` and `text` need none. */
  readonly schema?: unknown;
  /** The default is Avro. */
  readonly format?: FormatName;
  /** For the format `json`: the members that the query uses, in Spark's DDL. */
  readonly columns?: string;
  /** With it, `kafka_key()` is the decoded key. */
  readonly keyFormat?: 'json' | 'text';
  /** The default is `format`. */
  readonly outputFormat?: FormatName;
  /** Schemas that define the types which `schema` only names. */
  readonly references?: readonly unknown[];
  /** The default is UTC. */
  readonly timeZone?: string;
  readonly intervals?: 'ansi' | 'calendar';
  /** Spark's `spark.sql.timeType.enabled`. The default is false. */
  readonly timeType?: boolean;
  readonly functions?: readonly UserFunction[];
}

/** What expressions may read besides the fields. */
export interface RecordInfo {
  /** By default the clock is read at each call. */
  readonly now?: Date;
  readonly topic?: string;
  readonly partition?: number;
  readonly offset?: number | string;
  /** In milliseconds. */
  readonly timestamp?: number | string;
  readonly key?: Uint8Array | null;
  /** In the form that kafkajs gives them. */
  readonly headers?: Readonly<Record<string, HeaderValue | readonly HeaderValue[]>>;
}

type HeaderValue = Uint8Array | string | null | undefined;

export interface Job {
  /** The schema of the output: as JSON where it is JSON, and otherwise as text. */
  readonly outputSchema: unknown;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly nullable: boolean }[];
  readonly warnings: readonly string[];
  /** From an unframed body to a new one, or to null when it is filtered out. */
  apply(body: Uint8Array, record?: RecordInfo): Buffer | null;
  /** Like `apply`, but for a value as Avro libraries decode it. Dates and times may also be a `Date` or text. */
  applyToObject<Result = Record<string, unknown>>(value: unknown, record?: RecordInfo): Result | null;
}

export type Query = string | Frame | Column | readonly Step[];

/** Errors thrown by this, and by the job, have a stable `code`. */
export function compile(query: Query, options: CompileOptions): Job {
  const {
    format,
    columns,
    keyFormat,
    outputFormat,
    timeZone,
    intervals,
    timeType,
    functions = [],
  } = options ?? {};
  const output = outputFormat && { topic: 'output', format: outputFormat };
  const source = objectSource({
    format,
    columns,
    keyFormat,
    timeZone,
    intervals,
    timeType,
    steps: stepsOf(query),
    output,
  });
  const logic = loadLogic(source);
  const schema = inputSchema(options ?? {}, logic);
  const settings: SqlSettings = {
    zone: zoneNamed(logic.timeZone),
    intervals: logic.intervals,
    timeType: logic.timeType,
    functions: defineFunctions(functions),
  };
  const transform = withErrorLocations(source, () =>
    compileTransform(schema, logic.outputs[0].steps, withKeyFormat(settings, logic.keyFormat), {
      outputFormat: outputFormat && formatNamed(logic.outputs[0].format!),
    }),
  );

  const schemaText = transform.outputSchema.text();
  const run = transform.build();
  const readable = schema.under(settings);
  const input = new ByteWriter(1024);
  const sink = new MemorySink();
  const transformed = (body: Uint8Array, record: RecordInfo = {}): Buffer | null => {
    if (!(body instanceof Uint8Array))
      throw new UsageError('INVALID_ARGUMENT', 'apply takes the bytes of one value');
    return sink.resultsOf(run, new ByteReader(asBuffer(body)), contextOf(record))[0]?.value ?? null;
  };
  return {
    outputSchema: /^\s*[[{"]/.test(schemaText) ? JSON.parse(schemaText) : schemaText,
    columns: transform.columns.map(({ name, type, nullable }) => ({ name, type: typeName(type), nullable })),
    warnings: transform.warnings,
    apply(body, record) {
      const result = transformed(body, record);
      return result && Buffer.from(result);
    },
    applyToObject<Result>(value: unknown, record?: RecordInfo) {
      input.at = 0;
      readable.encode(value, input, settings.zone);
      const result = transformed(input.written(), record);
      return result && (transform.outputSchema.decode(new ByteReader(result)) as Result);
    },
  };
}

function inputSchema({ schema, references }: CompileOptions, input: InputFormat): Schema {
  const declared = schema === undefined && declaredSchema(input);
  if (declared) return declared;
  if (schema === undefined || typeof (schema as { toBuffer?: unknown } | null)?.toBuffer === 'function')
    throw new UsageError(
      'INVALID_SCHEMA',
      "options.schema must be the input's schema, as JSON or as its text",
    );
  return (input.format ? formatNamed(input.format) : DEFAULT_FORMAT).parse(schema, references);
}

function stepsOf(query: Query): unknown {
  if (typeof query === 'string') return [{ sql: query }];
  if (query instanceof Column) return select(query).steps;
  return query instanceof Frame ? query.steps : (query ?? 'missing');
}

function contextOf({ now, topic, partition, offset, timestamp, key, headers }: RecordInfo): RecordContext {
  if (now !== undefined && !(now instanceof Date && Number.isFinite(now.getTime())))
    throw new UsageError('INVALID_ARGUMENT', 'now must be a valid Date');
  const context = contextAt(now ? multiply(now.getTime(), 1000) : readClock());
  const bytesOf = (value: HeaderValue): Buffer | null =>
    value === null || value === undefined ? null : Buffer.from(value);
  return {
    now: context.now,
    topic: topic ?? context.topic,
    partition: partition ?? context.partition,
    offset: Number(offset ?? context.offset),
    timestamp: Number(timestamp ?? context.timestamp),
    key: () => bytesOf(key),
    headers: () =>
      Object.entries(headers ?? {}).flatMap(([name, values]) =>
        (Array.isArray(values) ? values : [values]).map((value): [string, Buffer | null] => [
          name,
          bytesOf(value),
        ]),
      ),
  };
}
