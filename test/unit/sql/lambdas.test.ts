// What test/spark/lambdas.jsonl cannot show: the elements' Avro schema, limits, and columns of earlier steps.
import { call, compile, expr, select, type Query } from '../../../src';
import { decode, encode, MILLIS, record, withDefault } from '../../support/avro';
import { times } from '../../support/random';
import { errorOf, refusalOf, run, schema, valueOf } from './support';

const INT16 = { type: 'int', 'connect.type': 'int16' };
const ITEM = {
  ...record('shop.Item', {
    sku: { field: { type: 'string', doc: 'What was bought.' } },
    qty: withDefault(INT16, 1),
    at: MILLIS,
    card: withDefault(['null', 'string'], null),
  }),
  'connect.name': 'shop.Item',
};
const list = (items: unknown) => ({ type: 'array', items, 'connect.name': 'items' });
const item = { sku: 'a', qty: 2, at: 1001, card: '4111' };

function onItems(query: Query, items: unknown = withDefault(list(ITEM), [])) {
  const order = record('shop.Order', { items });
  const job = compile(query, { schema: order });
  return {
    order,
    output: job.outputSchema,
    value: decode(job.outputSchema, job.apply(encode(order, { items: [item] }))!),
  };
}

test.each([
  "named_struct('sku', i.sku, 'qty', i.qty, 'at', i.at, 'card', mask(i.card))",
  'struct(i.sku, i.qty, i.at, mask(i.card) AS card)',
  'struct(i.* EXCEPT (card), mask(i.card) AS card)',
])("masking a field in each element with %s keeps the elements' schema", (element) => {
  for (const query of [
    [{ set: { items: `transform(items, i -> ${element})` } }],
    `SELECT transform(items, i -> ${element}) AS items`,
  ])
    for (const items of [undefined, [list(ITEM), 'null']]) {
      const { order, output, value } = onItems(query, items);
      expect([output, value]).toEqual([order, { items: [{ ...item, card: 'nnnn' }] }]);
    }
});

describe('elements that may be null, or hold a record or a union', () => {
  const CARD = record('shop.Card', { pan: withDefault('string', ''), cvc: 'int' });
  const BANK = record('shop.Bank', { iban: 'string' });
  const card = (path: string) => `struct(mask(${path}.pan) AS pan, ${path}.cvc)`;
  const holding = (type: unknown) =>
    record('shop.Payment', { card: withDefault(['null', type], null), n: 'int' });
  const PLAIN = { pan: '12', cvc: 7 };
  const MASKED = { pan: 'nn', cvc: 7 };
  const transformed = (element: string, type: unknown, items: unknown[]) => {
    const order = record('shop.Order', { items: list(type) });
    const job = compile([{ set: { items: `transform(items, i -> ${element})` } }], { schema: order });
    return { job, result: () => decode(job.outputSchema, job.apply(encode(order, { items }))!) };
  };

  test.each([
    [`if(i IS NULL, NULL, ${card('i')})`, ['null', CARD], [PLAIN, null], [MASKED, null]],
    [`CASE WHEN i IS NOT NULL THEN ${card('i')} END`, ['null', CARD], [null, PLAIN], [null, MASKED]],
    [`CASE WHEN isnull(I) OR false THEN NULL ELSE ${card('i')} END`, [CARD, 'null'], [null], [null]],
    [
      `struct(if(i.card IS NULL, NULL, ${card('i.card')}) AS card, i.n)`,
      holding(CARD),
      [PLAIN, null].map((card) => ({ card, n: 1 })),
      [MASKED, null].map((card) => ({ card, n: 1 })),
    ],
    [
      `struct(if(i.member0 IS NULL, NULL, ${card('i.member0')}) AS member0, i.member1)`,
      [CARD, BANK],
      [{ 'shop.Card': PLAIN }, { 'shop.Bank': { iban: 'x' } }],
      [{ 'shop.Card': MASKED }, { 'shop.Bank': { iban: 'x' } }],
    ],
  ])('%s keeps their schema', (element, type, items, expected) => {
    const { job, result } = transformed(element, type, items);
    expect(job.outputSchema).toEqual(record('shop.Order', { items: list(type) }));
    expect(result()).toEqual({ items: expected });
  });

  test.each([
    'struct(i.* EXCEPT (card.pan))',
    'struct(if(i.card IS NULL, NULL, struct(i.card.cvc)) AS card, i.n)',
  ])('%s drops a field of a nested record, which keeps its name', (element) => {
    const items = [PLAIN, null].map((card) => ({ card, n: 1 }));
    const { job, result } = transformed(element, holding(CARD), items);
    const left = holding(record('shop.Card', { cvc: 'int' }));
    expect(job.outputSchema).toEqual(record('shop.Order', { items: list(left) }));
    expect(result()).toEqual({ items: [{ cvc: 7 }, null].map((card) => ({ card, n: 1 })) });
  });

  test('a guard says nothing of an inner parameter of the same name', () => {
    const element = 'if(i IS NULL, NULL, transform(items, i -> i.cvc))';
    expect(transformed(element, ['null', CARD], [PLAIN, null]).result()).toEqual({
      items: [[7, null], null],
    });
  });

  test('an element with two members of its union is a bad record', () => {
    const element = `struct(${card('i.member0')} AS member0, i.member1)`;
    const { result } = transformed(element, [CARD, BANK], [{ 'shop.Bank': { iban: 'x' } }]);
    expect(result).toThrow('several members of the union have a value');
  });

  test('zoned timestamps that are written anew are warned of', () => {
    const zoned = { type: 'string', 'connect.name': 'io.debezium.time.ZonedTimestamp' };
    const { job } = transformed('struct(i.at)', record('shop.Visit', { at: zoned, n: 'int' }), []);
    expect(job.warnings).toEqual([expect.stringContaining('ZonedTimestamp in it is in UTC')]);
  });
});

test('a frame takes lambdas and named arguments', () => {
  const masked = call(
    'mask',
    call('element_at', call('transform', 'items', expr('i -> i.card')), 1),
    expr("digitChar => '#'"),
  );
  expect(onItems(select(masked.alias('v'))).value).toEqual({ v: '####' });
});

test('an element that gains, loses or changes a field keeps its name and its other fields', () => {
  const element = 'struct(i.sku, i.qty * 1000 AS qty, i.at, length(i.sku) AS size)';
  const { output, value } = onItems([{ set: { items: `transform(items, i -> ${element})` } }]);
  const fields = [
    ITEM.fields[0],
    { name: 'qty', type: 'int', default: 1 },
    ITEM.fields[2],
    { name: 'size', type: 'int' },
  ];
  expect(output).toEqual(record('shop.Order', { items: withDefault(list({ ...ITEM, fields }), []) }));
  expect(value).toEqual({ items: [{ sku: 'a', qty: 2000, at: 1001, size: 1 }] });
});

test.each([
  ['filter(items, i -> i.qty > 1)', list(ITEM)],
  ['array_sort(items, (a, b) -> a.qty - b.qty)', list(ITEM)],
  ['transform(items, i -> i.at)', { type: 'array', items: MILLIS }],
  ['transform(items, i -> i.qty * 1000)', { type: 'array', items: 'int' }],
])('%s has the type of what it moves', (sql, type) => {
  expect(onItems(`SELECT ${sql} AS v`).output).toMatchObject({ fields: [{ name: 'v', type }] });
  expect(JSON.stringify(onItems(`SELECT ${sql} AS v`).output).includes('int16')).toBe(
    JSON.stringify(type).includes('int16'),
  );
});

test('a lambda sees the index and the columns', () => {
  expect(valueOf('transform(tags, (t, i) -> concat(t, i, op))')).toEqual(['a0c', 'b1c']);
});

test.each([
  'transform(sequence(1, n * 100000), x -> sequence(1, x))',
  'aggregate(sequence(1, n * 100000), array(0), (all, x) -> if(x = 1, sequence(1, 100000), all))',
  "transform(sequence(1, n * 100000), x -> repeat('x', 1000))",
  'transform(array(sequence(1, n * 100000)), s -> exists(s, x -> exists(s, y -> y < 0)))',
])('%s fails its record rather than use up the thread', (sql) => {
  expect(errorOf(() => valueOf(`string(${sql})`)).code).toBe('VALUE_TOO_LARGE');
});

test('a mistake within a lambda is pointed at', () => {
  expect(refusalOf('SELECT transform(tags, t -> upper(tt)) AS v').message).toMatch(
    /no column tt.*\n.*\n {36}\^\^$/,
  );
});

describe('a column of an earlier step', () => {
  test('is computed once, whichever branches and loops need it', () => {
    let calls = 0;
    const functions = [{ name: 'next', takes: { n: 'int' }, returns: 'int', run: () => ++calls }];
    const steps = [
      { set: { r: 'next(n)' } },
      {
        sql: 'SELECT if(n > 0, r, 0) AS a, if(n > 9, r, 0) AS b, transform(tags, t -> r) AS c, if(n > 1, r, 0) AS d, r',
      },
    ];
    const event = { op: 'c', n: 5, tags: ['a', 'b'], counts: {} };
    const job = compile(steps, { schema, functions });
    expect([1, 2].map(() => job.applyToObject(event))).toEqual(
      [1, 2].map((r) => ({ a: r, b: 0, c: [r, r], d: r, r })),
    );
  });

  test('has its own name in an error, and lends it to no other', () => {
    const steps = (k: number) => [
      { set: { r: `10 div (n - ${k})` } },
      { sql: 'SELECT if(n > 0, r, 0) div (n - 5) AS v' },
    ];
    expect(errorOf(() => run(steps(5))).message).toMatch(/^column 'r': /);
    expect(errorOf(() => run(steps(4))).message).toMatch(/^column 'v': /);
  });

  test.each(['n + 1', 'after.id + n', 'if(op = tags[0], n - 1, if(op > tags[1], n + 1, n))'])(
    'may be one of a thousand that each give %s',
    (sql) => {
      expect(run(times(1000, () => ({ set: { n: sql } })))!.n).toBe(1005);
    },
  );

  test('chooses a struct once for all its fields', () => {
    const before = { id: 2, date: 2, address: null };
    const steps = [
      { set: { r: "CASE WHEN op = 'x' THEN NULL WHEN rand() < 0.5 THEN before ELSE after END" } },
      { sql: 'SELECT r.id, r.date' },
    ];
    const job = compile(steps, { schema });
    const event = { before, after: { id: 1, date: 1, address: null }, op: 'c', n: 0, tags: [], counts: {} };
    expect(times(40, () => job.applyToObject(event)!).filter(({ id, date }) => id !== date)).toEqual([]);
  });
});

test('a query in WITH that nothing reads gets a warning', () => {
  const { warnings } = compile('WITH masked AS (SELECT n) SELECT * FROM maskd', { schema });
  expect(warnings).toEqual(['no query reads masked, so its steps are not applied']);
});
