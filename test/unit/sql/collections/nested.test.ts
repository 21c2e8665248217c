import { compile } from '../../../../src';
import { record } from '../../../support/avro';
import { errorOf, event, run, schema, valueOf } from '../support';

describe('nested fields', () => {
  const steps = [
    {
      set: {
        'after.address.zip': 'after.address.zip + 1',
        'after.twice': 'after.id * 2',
        'before.id': 'n div 0',
      },
    },
    { rename: { 'after.address.city': 'town', 'after.id': 'key' } },
    { drop: ['after.date', 'tags', 'counts'] },
  ];

  test('are set, renamed and dropped in place', () => {
    const after = { key: 1, address: { town: 'Oslo', zip: 151 }, twice: 2 };
    expect(run(steps)).toEqual({ before: null, after, op: 'c', n: 5 });
  });

  test('leave a null parent null, at any depth', () => {
    expect(run(steps, { after: null })!.after).toBeNull();
    expect(run(steps, { after: { ...event.after, address: null } })!.after).toEqual({
      key: 1,
      address: null,
      twice: 2,
    });
  });

  test('are computed where the parent is present', () => {
    expect(errorOf(() => run(steps, { before: event.after })).code).toBe('DIVIDE_BY_ZERO');
  });

  test('can be changed before and after their parent in one step', () => {
    const set = { 'after.address.zip': '0', 'after.address': "named_struct('a', 1)", 'after.address.b': '2' };
    expect(run([{ set }])!.after).toEqual({ ...event.after, address: { a: 1, b: 2 } });
    expect(run([{ rename: { 'after.id': 'key', after: 'now' } }])!.now).toMatchObject({ key: 1 });
  });

  test('expand with a star, and leave with EXCEPT', () => {
    const sql = 'SELECT after.* EXCEPT (date, address.zip), op';
    expect(run(sql)).toEqual({ id: 1, address: { city: 'Oslo' }, op: 'c' });
    expect(run(sql, { after: null })).toEqual({ id: null, address: null, op: 'c' });
  });

  test('move into arrays and maps', () => {
    expect(valueOf('array(after, before).address.city')).toEqual(['Oslo', null]);
    expect(valueOf('map_concat(counts, map(tags[1], after.id))')).toEqual({ k: 1, b: 1 });
  });
});

test('a NULL that is set over a column keeps the column’s type', () => {
  const steps = [{ set: { op: 'NULL', 'after.date': 'NULL', tags: 'NULL' } }];
  const typesAfter = (query) => compile(query, { schema }).columns.map(({ type }) => type);
  expect(typesAfter(steps)).toEqual(typesAfter('SELECT *'));
  expect(run(steps)).toEqual({ ...event, op: null, tags: null, after: { ...event.after, date: null } });
});

test('a failure inside IS NULL is not lost on a column that is never null', () => {
  expect(errorOf(() => run([{ where: 'CAST(op AS INT) IS NOT NULL' }])).code).toBe('CAST_INVALID_INPUT');
});

test('a random value is drawn once for a column, and anew for each record', () => {
  const job = compile([{ set: { a: 'uuid()' } }, { sql: 'SELECT a, if(n > 0, a, op) AS b' }], { schema });
  const first = job.applyToObject(event)!;
  const second = job.applyToObject(event)!;
  expect(first.b).toBe(first.a);
  expect(second.a).not.toBe(first.a);
});

describe('the record’s metadata', () => {
  const headers = { trace: ['old', 'new'], empty: null };
  const info = {
    topic: 'orders',
    partition: 3,
    offset: 2 ** 40,
    timestamp: 1500,
    key: Buffer.from('k1'),
    headers,
  };

  test.each([
    ['kafka_topic()', 'orders'],
    ['kafka_partition()', 3],
    ['kafka_offset()', 2 ** 40],
    ['string(kafka_timestamp())', '1970-01-01 00:00:01.5'],
    ['string(kafka_key())', 'k1'],
    ['string(kafka_headers())', '[{trace, old}, {trace, new}, {empty, null}]'],
    ['typeof(kafka_headers())', 'array<struct<key:string,value:binary>>'],
    ["string(kafka_header('trace'))", 'new'],
    ["kafka_header('Trace')", null],
    ["kafka_header('empty')", null],
  ])('%s', (sql, expected) => expect(valueOf(sql, {}, info)).toEqual(expected));

  test('is not hidden by a field of the same name', () => {
    const job = compile('SELECT kafka_topic, kafka_topic() AS source', {
      schema: record('R', { kafka_topic: 'string' }),
    });
    expect(job.applyToObject({ kafka_topic: 'mine' }, info)).toEqual({
      kafka_topic: 'mine',
      source: 'orders',
    });
  });
});
