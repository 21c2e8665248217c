// Holds generated code against Spark's answers. test/spark/README.md gives the format.
// As a program, it prints the mismatches in the files that it is given.
import { readFileSync } from 'node:fs';
import { compile, TidemillError, type CompileOptions, type Step } from '../../src';
import { avroType, DATE, LOCAL_MICROS, MICROS, record } from './avro';
import { isExpectedText } from './spark-differences';

export interface SparkCase {
  zone: string;
  intervals: 'ansi' | 'calendar';
  timeType?: boolean;
  sql: string;
  columns: Record<string, string>;
  type?: string;
  /** Spark refuses the expression itself. */
  error?: string;
  rows?: { in: unknown[]; out?: string | null; micros?: string | null; error?: string }[];
}

export const readCases = (path: string): SparkCase[] =>
  readFileSync(path, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

const same = (raw) => raw;
const sparkType = (type: string, name: string) => ({ type, 'spark.sql.catalyst.type': name });

/** Each SQL type's Avro type, and its Avro value from a raw one. */
const COLUMNS: Record<string, [unknown, (raw) => unknown]> = {
  boolean: ['boolean', same],
  tinyint: [sparkType('int', 'tinyint'), Number],
  smallint: [sparkType('int', 'smallint'), Number],
  int: ['int', Number],
  bigint: ['long', BigInt],
  float: ['float', Number],
  double: ['double', Number],
  string: ['string', same],
  binary: ['bytes', (text) => Buffer.from(text)],
  date: [DATE, Number],
  timestamp: [MICROS, BigInt],
  timestamp_ntz: [LOCAL_MICROS, BigInt],
  'interval year to month': [sparkType('int', 'interval year to month'), Number],
  'interval day to second': [sparkType('long', 'interval day to second'), BigInt],
};

function columnFor(type: string): [unknown, (raw) => unknown] {
  const [, precision, scale] = /^decimal\((\d+), ?(\d+)\)$/.exec(type)?.map(Number) ?? [];
  if (precision === undefined) return COLUMNS[type];
  const toBytes = (raw) => {
    const [whole, fraction = ''] = String(raw).split('.');
    const unscaled = BigInt.asUintN(128, BigInt(whole + fraction.padEnd(scale, '0')));
    return Buffer.from(unscaled.toString(16).padStart(32, '0'), 'hex');
  };
  return [{ type: 'bytes', logicalType: 'decimal', precision, scale }, toBytes];
}

/** Our code is Spark's condition up to its first dot. */
export const isCondition = (code: string, condition?: string) =>
  condition === 'UNNAMED' || condition?.split('.')[0] === code;

function attempt<T>(work: () => T): T | TidemillError {
  try {
    return work();
  } catch (error) {
    if (error instanceof TidemillError) return error;
    throw error;
  }
}

/** Steps on a row that also has the column `id`, which is 0. Each of the result's columns is compared as a string. */
export interface StepsCase extends Pick<SparkCase, 'zone' | 'intervals' | 'columns'> {
  steps: Step[];
  types?: string[];
  rows: { in: unknown[]; out?: (string | null)[] | null; error?: string }[];
}

function mismatchesInSteps({ zone, intervals, steps, columns, types, rows }: StepsCase) {
  const { schema, bodyOf } = rowsOf({ id: 'int', ...columns });
  const options = { schema, timeZone: zone, intervals };
  const about = JSON.stringify(steps);
  const checked = attempt(() => compile(steps, options));
  if (checked instanceof TidemillError)
    return rows.every((row) => isCondition(checked.code, row.error))
      ? []
      : [`${about}: we refuse it: ${checked.message}`];
  const ours = checked.columns;
  if (types && ours.map(({ name, type }) => `${name} ${type}`).join() !== types.join())
    return [`${about}: Spark's columns are ${types}`];
  const job = compile(
    [...steps, { sql: `SELECT ${ours.map(({ name }, i) => `string(${name}) AS c${i}`)}` }],
    options,
  );
  const output = avroType(job.outputSchema);
  return rows.flatMap((row) => {
    const body = attempt(() => job.apply(bodyOf([0, ...row.in])));
    const answer =
      body instanceof TidemillError
        ? body.code
        : JSON.stringify(body && Object.values(output.fromBuffer(body)));
    const agrees = row.error
      ? body instanceof TidemillError && isCondition(answer, row.error)
      : answer === JSON.stringify(row.out);
    return agrees
      ? []
      : [
          `${about} on ${JSON.stringify(row.in)}: Spark gives ${row.error ?? JSON.stringify(row.out)}, and we ${answer}`,
        ];
  });
}

/** The schema of a record with these columns, all nullable, and what encodes their raw values. */
function rowsOf(columns: Record<string, string>) {
  const kinds = Object.entries(columns).map(([name, type]) => ({ name, column: columnFor(type) }));
  const schema = record(
    'Row',
    Object.fromEntries(kinds.map(({ name, column }) => [name, ['null', column[0]]])),
  );
  const input = avroType(schema);
  const bodyOf = (raw: unknown[]) =>
    input.toBuffer(
      Object.fromEntries(
        kinds.map(({ name, column }, i) => [name, raw[i] === null ? null : column[1](raw[i])]),
      ),
    );
  return { schema, bodyOf };
}

export function mismatchesOf(given: SparkCase | StepsCase): string[] {
  return 'steps' in given ? mismatchesInSteps(given) : mismatchesInExpression(given);
}

/** A value that Avro cannot hold, such as a map with numbers for keys, is written as text, and its type is asked for. */
function compileWriting(sql: string, options: CompileOptions) {
  const job = attempt(() => compile([{ set: { v: sql } }], options));
  if (!(job instanceof TidemillError)) return job;
  if (job.code !== 'INVALID_OUTPUT_COLUMN') throw job;
  const type = compile(`SELECT typeof((${sql}\n)) AS type`, options).applyToObject({})!.type as string;
  return {
    ...compile([{ set: { v: `string((${sql}\n))` } }], options),
    columns: [{ name: 'v', type, nullable: true }],
  };
}

function mismatchesInExpression({
  zone,
  intervals,
  timeType,
  sql,
  columns,
  type,
  error,
  rows = [],
}: SparkCase) {
  const { schema, bodyOf } = rowsOf(columns);
  const options = { schema, timeZone: zone, intervals, timeType };
  const shown = `SELECT CAST(v AS STRING) AS out${type === 'timestamp' ? ', v AS micros' : ''}`;
  const about = `${sql} in ${zone}${intervals === 'ansi' ? '' : ' with calendar intervals'}`;
  const jobs = attempt(() => [
    compileWriting(sql, options),
    compile([{ set: { v: sql } }, { sql: shown }], options),
  ]);
  if (jobs instanceof TidemillError) {
    const conditions = error ? [error] : rows.map((row) => row.error);
    const agrees = conditions.every((condition) => isCondition(jobs.code, condition));
    return agrees
      ? []
      : [`${about}: Spark gives ${conditions[0] ?? type}, and we refuse it: ${jobs.message}`];
  }
  if (error) return [`${about}: Spark refuses it with ${error}, and we do not`];

  const [asValue, asText] = jobs;
  const column = asValue.columns.find(({ name }) => name === 'v')!;
  if (type && column.type !== type) return [`${about}: Spark's type is ${type}, and ours ${column.type}`];
  const output = avroType(asText.outputSchema);
  return rows.flatMap((row) => {
    const body = bodyOf(row.in);
    const ours = attempt(() => asValue.apply(body) && output.fromBuffer(asText.apply(body)!));
    const agrees =
      ours instanceof TidemillError
        ? isCondition(ours.code, row.error)
        : !row.error &&
          isExpectedText(sql, row, ours.out) &&
          (!row.micros || String(ours.micros) === row.micros) &&
          (column.nullable || ours.out !== null);
    const answer =
      ours instanceof TidemillError
        ? `${ours.code} (${ours.message})`
        : `${JSON.stringify(ours.out)} ${ours.micros ?? ''}`;
    const sparks = row.error ?? `${JSON.stringify(row.out)} ${row.micros ?? ''}`;
    return agrees
      ? []
      : [`${about} on ${JSON.stringify(row.in)}: Spark gives ${sparks.trim()}, and we ${answer.trim()}`];
  });
}

if (require.main === module) {
  const cases = process.argv.slice(2).flatMap(readCases);
  const mismatches = cases.flatMap(mismatchesOf);
  console.log([...mismatches, `${mismatches.length} mismatches in ${cases.length} expressions`].join('\n'));
}
