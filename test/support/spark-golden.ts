// Runs the queries of Apache Spark's own golden files. As a program, it prints those that do not match.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { js, Program } from '../../src/base/code';
import { TidemillError } from '../../src/base/errors';
import { contextAt, readClock } from '../../src/sql/context';
import { Emitter } from '../../src/sql/emitter';
import { zoneNamed } from '../../src/sql/runtime/zone-names';
import { parseQuery } from '../../src/sql/syntax/parse';
import { callHelper, CONTEXT, structOf, type ExprOf, type RecordContext } from '../../src/sql/tree';
import { typeName } from '../../src/sql/types';
import { Analyzer } from '../../src/sql/typing/analyzer';
import { RowEditor } from '../../src/sql/typing/row-editor';
import { Scope } from '../../src/sql/typing/scope';
import { hiveText } from './hive-text';
import { sharedPath } from './shared';
import { isCondition } from './spark-cases';

export interface Answer {
  types?: string[];
  output?: string;
  error?: string;
  message?: string;
}

export interface GoldenQuery {
  /** Such as `date 12`, counted from 1. */
  id: string;
  sql: string;
  expected: Answer;
  ours?: Answer;
  /** Why it was not run. */
  skipped?: string;
}

const SETTINGS = { zone: zoneNamed('America/Los_Angeles'), intervals: 'ansi' as const };
const QUERY =
  /-- !query\n([^]*?)\n-- !query schema\n([^]*?)\n-- !query output\n([^]*?)(?=\n\n\n-- !query\n|$)/g;
const VIEW = /^create (?:temporary view|table) (\w+)(?:\((\w+)\))?(?: using parquet)? as\s+(select[^]*)$/i;
const VALUES = /\bfrom\s+values\s*([^]*?)(?:\s+(?:as\s+)?\w+\s*\(([\w`, ]+)\))?\s*$/i;

/** At the commas that are outside all brackets and quotes. */
function splitList(text: string) {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/'(?:[^'\\]|\\.)*'|[^]/g)) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

/** One SELECT for each row of a VALUES list. An array brings each column's values to one type. */
function rowsOf(list: string, names: string) {
  const rows = splitList(list).map((row) => splitList(row.replace(/^\(([^]*)\)$/, '$1')));
  const column = (name: string, at: number, row: number) =>
    rows.length === 1
      ? `${rows[0][at]} AS ${name}`
      : `array(${rows.map((values) => values[at])})[${row}] AS ${name}`;
  return rows.map((_, row) => `SELECT ${names.split(',').map((name, at) => column(name, at, row))}`);
}

function select(sql: string, row = structOf([])) {
  const { items, table, where } = parseQuery(sql);
  const scope = new Scope(new RowEditor(row), table);
  const analyzer = new Analyzer(scope, SETTINGS);
  const columns = items.flatMap((item) => {
    const made = analyzer.columns(item);
    if (item.kind === 'alias') scope.addLateralAlias(made[0]);
    return made;
  });
  return { row: structOf(columns), filter: where && analyzer.condition(where, 'a filter') };
}

/** Tied to the record, so that they are not folded as constants. */
function asColumns({ fields }: ExprOf<'struct'>) {
  const rule = { acceptsNulls: true, returnsNull: true };
  return structOf(
    fields.map(({ name, expr }) => ({
      name,
      expr: callHelper(expr.type, (_, value) => value, [CONTEXT, expr], rule),
    })),
  );
}

function answer(sql: string, sources: (string | undefined)[]): Answer {
  try {
    const results = sources.map((source) =>
      select(sql, source === undefined ? undefined : asColumns(select(source).row)),
    );
    const lines = results.flatMap(({ row, filter }) => {
      const emitter = new Emitter(new Program());
      if (filter) emitter.add(js`if (${emitter.value(filter)} !== true) return null;`);
      const result = emitter.value(row);
      const run = emitter.program.build<(context: RecordContext) => unknown[] | null>(
        js`function query(context) {\n${emitter.code()}\nreturn ${result};\n}`,
      );
      const values = run(contextAt(readClock()));
      return values
        ? [values.map((value, i) => hiveText(value, row.fields[i].expr.type, SETTINGS.zone)).join('\t')]
        : [];
    });
    return {
      types: results[0].row.fields.map(({ expr }) => typeName(expr.type)),
      output: lines.sort().join('\n').trimEnd(),
    };
  } catch (error) {
    if (!(error instanceof TidemillError)) return { error: 'CRASH', message: (error as Error).stack };
    return { error: error.code, message: error.message };
  }
}

function expectedOf(schema: string, output: string): Answer {
  if (!/^(org\.apache|java\.)/.test(output)) return { types: [schema], output: output.trimEnd() };
  const condition = /"errorClass" : "(\S+)"/.exec(output)?.[1];
  return { error: condition && !/^(_LEGACY|INTERNAL)/.test(condition) ? condition : 'UNNAMED' };
}

/** A golden schema names each column by its SQL, so the types are looked for between the names. */
export function agrees(ours: Answer, expected: Answer) {
  if (ours.error || expected.error)
    return !!ours.error && ours.error !== 'CRASH' && isCondition(ours.error, expected.error);
  const types = ours.types!.map((type) => `[^]*:${type.replace(/[()]/g, '\\$&')}`).join(',');
  return ours.output === expected.output && new RegExp(`^struct<${types}>$`).test(expected.types![0]);
}

function runGoldenFile(path: string, name: string): GoldenQuery[] {
  const views = new Map<string, string[]>();
  let isLegacy = false;
  return Array.from(readFileSync(path, 'utf8').matchAll(QUERY), ([, sql, schema, output], i) => {
    const query = { id: `${name} ${i + 1}`, sql, expected: expectedOf(schema, output) };
    const [view, values] = [VIEW.exec(sql), VALUES.exec(sql)];
    if (view) views.set(view[1].toLowerCase(), values ? rowsOf(values[1], view[2] ?? values[2]) : [view[3]]);
    if (/^set /i.test(sql)) isLegacy = sql.endsWith('true');
    if (!/^\s*select/i.test(sql)) return { ...query, skipped: 'not a query' };
    if (isLegacy) return { ...query, skipped: 'a legacy setting' };
    if (values) return { ...query, ours: answer(sql.slice(0, values.index), rowsOf(values[1], values[2])) };
    const table = /\bfrom\s+(\w+)\s*(?:$|where|order)/i.exec(sql)?.[1].toLowerCase();
    if (table && !views.has(table)) return { ...query, skipped: 'a table that the file does not define' };
    return { ...query, ours: answer(sql, table ? views.get(table)! : [undefined]) };
  });
}

export function runGolden(folder: string, parts = ['']) {
  const files = readdirSync(folder).filter(
    (name) => name.endsWith('.sql.out') && parts.some((part) => name.includes(part)),
  );
  return files.flatMap((name) => runGoldenFile(join(folder, name), name.replace('.sql.out', '')));
}

if (require.main === module) {
  const queries = runGolden(
    sharedPath('spark-golden'),
    process.argv.length > 2 ? process.argv.slice(2) : undefined,
  );
  const wrong = queries.filter(({ ours, expected }) => ours && !agrees(ours, expected));
  for (const { id, sql, expected, ours } of wrong)
    console.log(
      `${id}: ${sql}\n  Spark ${JSON.stringify(expected).slice(-300)}\n  ours  ${JSON.stringify(ours).slice(0, 400)}`,
    );
  console.log(
    `${queries.length} queries, ${queries.filter(({ skipped }) => skipped).length} not run, ${wrong.length} do not match`,
  );
}
