import { compile } from '../../../src';
import { decode, encode, record } from '../../support/avro';
import { times } from '../../support/random';
import { refusalOf, run, schema, valueOf } from './support';

/** The fragment above the carets. */
function underlined(message: string) {
  const lines = message.split('\n');
  const at = lines.findIndex((line) => /^ +\^+$/.test(line));
  return lines[at - 1].slice(lines[at].indexOf('^'), lines[at].length);
}

test.each([
  ['SELECT date FROM t', 'UNRESOLVED_COLUMN', 'date', 'Did you mean after.date?'],
  ['SELECT n + tagz[0] AS a', 'UNRESOLVED_COLUMN', 'tagz', 'Did you mean tags?'],
  ['SELECT after.adress', 'FIELD_NOT_FOUND', 'after.adress', 'Did you mean address?'],
  ['SELECT localtimestamp', 'UNRESOLVED_COLUMN', 'localtimestamp', 'Did you mean localtimestamp()?'],
  ['SELECT 1 + lenght(op) AS a', 'UNRESOLVED_ROUTINE', 'lenght(op)', 'Did you mean length?'],
  ['SELECT lpad(op, tags) AS a', 'DATATYPE_MISMATCH', 'tags', 'length must be int, but is array<string>'],
  ['SELECT 1 + (n * tags) AS a', 'DATATYPE_MISMATCH', 'n * tags', '* does not work on int and array<string>'],
  ['SELECT substr(op) AS a', 'WRONG_NUM_ARGS', 'substr(op)', 'takes 2 to 3 arguments, not 1'],
  ['SELECT n + 1', 'MISSING_ALIAS', 'n + 1', 'add AS'],
  ['SELECT n + 1 / 0 AS a', 'DIVIDE_BY_ZERO', '1 / 0', 'try_divide'],
  ['SELECT * EXCEPT (n, N)', 'EXCEPT_OVERLAPPING_COLUMNS', 'N', 'twice'],
  ['SELECT ‘a’ AS a', 'PARSE_SYNTAX_ERROR', '‘', 'curly quote'],
  ["SELECT op RLIKE 'a(' AS a", 'INVALID_PARAMETER_VALUE', "op RLIKE 'a('", 'never closed'],
  ["SELECT op LIKE '\\\\a' AS a", 'INVALID_FORMAT', "op LIKE '\\\\a'", 'must come before'],
])('%s is refused at its place', (sql, code, fragment, advice) => {
  const error = refusalOf(sql);
  expect([error.code, underlined(error.message)]).toEqual([code, fragment]);
  expect(error.message).toContain(advice);
});

test.each([
  ['SELECT * FROM a LEFT JOIN b ON a.n = b.n', 'JOIN', 'one record at a time'],
  ['SELECT * FROM a, b', 'JOIN', 'one record at a time'],
  ['SELECT op FROM t GROUP BY op', 'GROUP BY', 'one record at a time'],
  ['SELECT count(*) AS a', 'the aggregate count', 'one record at a time'],
  ['SELECT row_number() OVER (ORDER BY n) AS a', 'the window function row_number', 'one record at a time'],
  ['SELECT upper(op) OVER w AS a', 'a window', 'one record at a time'],
  ['SELECT * FROM t WHERE n IN (SELECT 1)', 'a subquery', 'one record at a time'],
  ['SELECT (WITH x AS (SELECT 1) SELECT 2) AS a', 'a subquery', 'one record at a time'],
  ['SELECT explode(tags)', 'explode', 'at most one record'],
  ['SELECT op COLLATE utf8_lcase AS a', 'COLLATE', 'code point'],
  ["SELECT xpath(op, 'a') AS a", "Spark's function xpath", 'no XML functions'],
])('%s is refused with the reason', (sql, what, reason) => {
  const { code, message } = refusalOf(sql);
  expect(code).toBe('UNSUPPORTED_FEATURE');
  expect(message).toContain(`${what} is not supported`);
  expect(message).toContain(reason);
});

test('names match in any case, among backticks, comments and a last semicolon', () => {
  const sql =
    'select ALL OP, `After`.ID /* a /* nested */ comment */, UPPER(T.`op`) `Up` -- and this\nFrom t;';
  expect(run(sql)).toEqual({ op: 'c', id: 1, Up: 'C' });
});

test('a column without an alias is named after the field or key that it reads', () => {
  expect(run("SELECT CAST(n AS STRING), counts['k'], after.address.city")).toEqual({
    n: '5',
    k: 1,
    city: 'Oslo',
  });
});

test('current_date needs no brackets, unless a column has that name', () => {
  expect(valueOf('string(current_date)', {}, { now: new Date('2024-05-06T07:00Z') })).toBe('2024-05-06');
  const job = compile('SELECT current_date', { schema: record('R', { current_date: 'int' }) });
  expect(job.applyToObject({ current_date: 7 })).toEqual({ current_date: 7 });
});

describe('text never becomes JavaScript', () => {
  const attack = 'globalThis.escaped = true';
  const hostile = [
    `'); ${attack}; ('`,
    `"]; ${attack}; //`,
    `\`\${${attack}}\``,
    `*/ ${attack} /*`,
    `\u2028${attack}\\`,
    '__proto__',
    'constructor',
  ];

  afterEach(() => expect(globalThis).not.toHaveProperty('escaped'));

  test.each(hostile)('%j as a literal, a key and a name', (text) => {
    const literal = `'${text.replace(/['\\]/g, '\\$&')}'`;
    const name = `\`${text.replaceAll('`', '``')}\``;
    const steps = [
      { set: { [name]: `op || ${literal}` } },
      {
        sql: `SELECT ${name} AS a, map(${literal}, n)[${literal}] AS b, named_struct(${literal}, n).${name} AS c`,
      },
    ];
    expect(run(steps)).toEqual({ a: `c${text}`, b: 5, c: 5 });
    expect(refusalOf(`SELECT ${name}(n) AS a`).code).toBe('UNRESOLVED_ROUTINE');
    expect(refusalOf(`SELECT CAST(n AS ${name}) AS a`).code).toBe('UNSUPPORTED_DATATYPE');
  });

  test('fields named after JavaScript’s words, and the generated code’s own, are only fields', () => {
    const names = ['constructor', 'context', 'bound', 'v0', 'this', 'eval', 'toString', 'arguments'];
    const odd = {
      ...record('Function', Object.fromEntries(names.map((name) => [name, 'int']))),
      doc: hostile.join('\n'),
    };
    const job = compile(`SELECT ${names.join(' + ')} AS total`, { schema: odd });
    const body = Buffer.from(names.map((_, i) => 2 * (i + 1)));
    expect(decode(job.outputSchema, job.apply(body)!)).toEqual({ total: 36 });
  });
});

describe('limits', () => {
  const nested = (depth: number) => `${'abs('.repeat(depth)}n${')'.repeat(depth)}`;
  const doubling = times(40, () => ({ set: { s: "named_struct('a', if(n > 1, s.a + 1, s.a + 2))" } }));

  test('are generous', () => {
    expect(valueOf(nested(250))).toBe(5);
    expect(valueOf(times(990, () => 'n').join(' + '))).toBe(4950);
    expect(valueOf(`n IN (${times(12_000, String).join()})`)).toBe(true);
    expect(valueOf(`greatest(${times(3000, (i) => `n + ${i}`).join()})`)).toBe(3004);
  });

  test.each([
    ['calls', `SELECT ${nested(300)} AS a`, '256 levels'],
    ['brackets', `SELECT ${'('.repeat(100_000)}`, '256 levels'],
    ['signs', `SELECT ${'- '.repeat(5000)}n AS a`, '256 levels'],
    ['types', `SELECT CAST(n AS ${'ARRAY<'.repeat(5000)}`, '256 levels'],
    ['a chain', `SELECT ${'n + '.repeat(5000)}n AS a`, '1000 operators'],
    ['a chain of casts', `SELECT n${'::int'.repeat(20_000)} AS a`, '1000 operators'],
    ['arguments', `SELECT array(${'n, '.repeat(10_000)}n) AS a`, 'the limit is 10000'],
    ['length', `SELECT '${'a'.repeat(1_000_000)}' AS a`, 'the limit is 1000000'],
    [
      'steps that double the code',
      [{ set: { s: "named_struct('a', n)" } }, ...doubling],
      '200000 statements',
    ],
  ])('refuse too much of %s', (_, query, limit) => {
    const { code, message } = refusalOf(query);
    expect(code).toBe('SQL_TOO_COMPLEX');
    expect(message).toContain(limit);
    expect(message.length).toBeLessThan(600);
  });

  test('a thousand columns can all be computed', () => {
    const names = times(1000, (i) => `c${i}`);
    const each = (make) => Object.fromEntries(names.map((name, i) => [name, make(i)]));
    const wide = record('Outer', {
      inner: [
        'null',
        record(
          'Wide',
          each(() => 'int'),
        ),
      ],
    });
    const job = compile(
      [{ set: Object.fromEntries(names.map((name) => [`inner.${name}`, `inner.${name} + 1`])) }],
      { schema: wide },
    );
    expect(decode(job.outputSchema, job.apply(encode(wide, { inner: each((i) => i) }))!)).toEqual({
      inner: each((i) => i + 1),
    });
  });
});

test('a result is nullable only where it can be null', () => {
  const nullable = (sql: string) => compile(`SELECT ${sql} AS v`, { schema }).columns[0].nullable;
  const never = [
    'sha2(op, 256)',
    'coalesce(after.id, 0)',
    "concat_ws('-', after.id)",
    'tags[0]',
    'after.id <=> 1',
    'least(n, after.id)',
    "if(n > 0, n, raise_error('no'))",
  ];
  const sometimes = [
    'sha2(op, n)',
    'after.id + 1',
    'get(tags, 0)',
    "counts['k']",
    'try_cast(op AS INT)',
    'ln(n)',
    'nullif(n, 1)',
  ];
  expect([...never, ...sometimes].filter(nullable)).toEqual(sometimes);
});
