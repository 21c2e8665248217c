// Steps in the style of Spark's DataFrames. It writes SQL, with every name and value quoted.
import { quote, UsageError } from '../base/errors';
import type { Step } from '../sql/steps';
import { parseExpression, parseName, parseQuery } from '../sql/syntax/parse';
import { parseType } from '../sql/syntax/type-parser';

export type Literal = string | number | bigint | boolean | Date | Uint8Array | null;

export class Column {
  /** Use `col`, `lit` and `expr` to make one. */
  constructor(
    readonly sql: string,
    readonly name?: string,
  ) {}

  alias(name: string): Column {
    return new Column(this.sql, name);
  }

  cast(type: string): Column {
    parseType(type);
    return new Column(`CAST(${this.sql} AS ${type}\n)`);
  }

  getField(name: string): Column {
    return new Column(`${this.sql}.${quoteName(name)}`);
  }

  getItem(key: Column | Literal): Column {
    return new Column(`${this.sql}[${lit(key).sql}]`);
  }

  isNull(): Column {
    return new Column(`(${this.sql} IS NULL)`);
  }

  isNotNull(): Column {
    return new Column(`(${this.sql} IS NOT NULL)`);
  }

  isin(...values: (Column | Literal)[]): Column {
    return new Column(`(${this.sql} IN (${values.map((value) => lit(value).sql).join(', ')}))`);
  }

  between(low: Column | Literal, high: Column | Literal): Column {
    return new Column(`(${this.sql} BETWEEN ${lit(low).sql} AND ${lit(high).sql})`);
  }

  not(): Column {
    return new Column(`(NOT ${this.sql})`);
  }

  readonly plus = this.operator('+');
  readonly minus = this.operator('-');
  readonly multiply = this.operator('*');
  readonly divide = this.operator('/');
  readonly mod = this.operator('%');
  readonly equalTo = this.operator('=');
  readonly notEqual = this.operator('!=');
  readonly eqNullSafe = this.operator('<=>');
  readonly lt = this.operator('<');
  readonly leq = this.operator('<=');
  readonly gt = this.operator('>');
  readonly geq = this.operator('>=');
  readonly and = this.operator('AND');
  readonly or = this.operator('OR');
  readonly like = this.operator('LIKE');
  readonly rlike = this.operator('RLIKE');

  private operator(symbol: string): (other: Column | Literal) => Column {
    return (other) => new Column(`(${this.sql} ${symbol} ${lit(other).sql})`);
  }
}

/** Each call gives a new frame, with one more step. */
export class Frame {
  constructor(readonly steps: readonly Step[] = []) {}

  select(...columns: (Column | string)[]): Frame {
    const items = columns
      .map(asColumn)
      .map(({ sql, name }) => (name === undefined ? sql : `${sql} AS ${quoteName(name)}`));
    return this.with({ sql: `SELECT ${items.join(', ')}` });
  }

  withColumn(name: string, column: Column): Frame {
    return this.with({ set: { [col(name).sql]: lit(column).sql } });
  }

  withColumnRenamed(name: string, newName: string): Frame {
    return this.with({ rename: { [col(name).sql]: quoteName(newName) } });
  }

  /** A string is SQL. */
  filter(condition: Column | string): Frame {
    return this.with({ where: typeof condition === 'string' ? condition : condition.sql });
  }

  drop(...names: string[]): Frame {
    return this.with({ drop: names.map((name) => col(name).sql) });
  }

  private with(step: Step): Frame {
    return new Frame([...this.steps, step]);
  }
}

export const select: Frame['select'] = (...columns) => new Frame().select(...columns);
export const withColumn: Frame['withColumn'] = (name, column) => new Frame().withColumn(name, column);
export const filter: Frame['filter'] = (condition) => new Frame().filter(condition);

/** As in Spark, dots lead into structs unless they are within backticks, and `*` is every column. */
export function col(name: string): Column {
  const [, path, star = ''] = /^(.*?)((?:^|\.)\*)?$/s.exec(name)!;
  if (path === '' && star) return new Column('*');
  const parts = path.includes('`') ? parseName(path).parts : path.split('.');
  return new Column(parts.map(quoteName).join('.') + star);
}

/** A `Date` is a timestamp, a `bigint` a BIGINT, and a number with a fraction a DOUBLE. */
export function lit(value: Column | Literal): Column {
  return value instanceof Column ? value : new Column(literalSql(value));
}

/** One SQL expression. In `select` it may have an alias, and in `call` it may be a lambda or a named argument. */
export function expr(sql: string): Column {
  const text = sql.replace(/[\s;]+$/, '');
  // The newline after the text ends a trailing `--` comment, which would swallow the SQL that follows.
  try {
    parseExpression(text);
    return new Column(`(${text}\n)`);
  } catch (error) {
    if (isArgument(text)) return new Column(`${text}\n`);
    const { items, table, where } = parseQuery(`SELECT ${text}`);
    if (items.length > 1 || table || where) throw error;
    return new Column(`${text}\n`);
  }
}

/** Any function, by its name in SQL. As in Spark, a string is the name of a column; `lit` makes text. */
export function call(name: string, ...args: (Column | Literal)[]): Column {
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw new UsageError('UNRESOLVED_ROUTINE', `there is no function ${quote(name)}`);
  return new Column(`${name}(${args.map((arg) => asColumn(arg).sql).join(', ')})`);
}

type Start = Column | string;
type Amount = Column | string | number;

export const date_add = (start: Start, days: Amount): Column => call('date_add', start, days);
export const date_sub = (start: Start, days: Amount): Column => call('date_sub', start, days);
export const add_months = (start: Start, months: Amount): Column => call('add_months', start, months);
export const datediff = (end: Start, start: Start): Column => call('datediff', end, start);
export const timestampadd = (unit: string, quantity: Amount, start: Start): Column =>
  call('timestampadd', lit(unit), quantity, start);
export const current_timestamp = (): Column => call('current_timestamp');
export const localtimestamp = (): Column => call('localtimestamp');

function isArgument(text: string): boolean {
  try {
    const node = parseExpression(`f(${text}\n)`);
    return (
      node.kind === 'call' &&
      node.args.length === 1 &&
      ['lambda', 'named-argument'].includes(node.args[0].kind)
    );
  } catch {
    return false;
  }
}

function asColumn(value: Column | Literal): Column {
  return typeof value === 'string' ? col(value) : lit(value);
}

function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function literalSql(value: Literal): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return `'${value.replace(/[\\']/g, '\\$&')}'`;
  if (typeof value === 'bigint') return `(${value}L)`;
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  if (value instanceof Date && Number.isFinite(value.getTime())) return `TIMESTAMP '${value.toISOString()}'`;
  if (typeof value !== 'number')
    throw new UsageError('INVALID_ARGUMENT', `${quote(String(value))} cannot be a literal`);
  return Number.isSafeInteger(value) ? `(${value})` : `CAST('${value}' AS DOUBLE)`;
}
