// Which members reach a JSON output, where, and in which bytes.
import { json } from './support';

const USER = 'id INT, user STRUCT<name: STRING, email: STRING>';
const RECORD = '{"x":1.10,"user":{"p":[1, 2],"name":"A","email":"a@b","q":1e3},"id":7,"y":"\\u00e9"}';

test.each([undefined, 'id DECIMAL(38,0), p DOUBLE, s STRING'])(
  'members pass byte for byte, with columns %s',
  (columns) => {
    const members = '{"id":12345678901234567890123,"p":1.10,"s":"\\u00e9"';
    expect(json(columns, [{ set: { n: '1' } }])(`${members}}`)).toBe(`${members},"n":1}`);
  },
);

test('a byte-order mark, whitespace, another order and an escaped name change no value', () => {
  const run = json('a INT, b INT', 'SELECT *, a - b AS c');
  expect(run('{"a":5,"b":3}')).toBe('{"a":5,"b":3,"c":2}');
  expect(run('\ufeff{"a":5,"b":3}')).toBe('{"a":5,"b":3,"c":2}');
  expect(run(' {\r\n\t"a" : 5 ,\n  "b":  3\n}\n')).toBe('{"a":5,"b":3,"c":2}');
  expect(run('{"b":3,"a":5}')).toBe('{"b":3,"a":5,"c":2}');
  expect(run('{"\\u0061":5,"b":3}')).toBe('{"\\u0061":5,"b":3,"c":2}');
  expect(run('{}')).toBe('{"c":null}');
});

test.each([
  [[{ set: { id: 'id + 1' } }], RECORD.replace(':7', ':8')],
  [[{ set: { 'user.email': "'*'" } }], RECORD.replace('a@b', '*')],
  [[{ set: { 'user.n': '1' } }], RECORD.replace('1e3', '1e3,"n":1')],
  [[{ set: { X: 'id' } }], RECORD.replace('"x":1.10', '"X":7')],
  [[{ set: { x: 'id' } }, { drop: ['x'] }], RECORD.replace('"x":1.10,', '')],
  [[{ rename: { 'user.name': 'n', user: 'u' } }], RECORD.replace('"name"', '"n"').replace('"user"', '"u"')],
  [[{ rename: { id: 'x' } }], RECORD.replace('"x":1.10,', '').replace('"id"', '"x"')],
  [[{ rename: { id: 'k' } }, { rename: { k: 'id' } }], RECORD],
  [[{ drop: ['user.email', 'id'] }], RECORD.replace('"email":"a@b",', '').replace('"id":7,', '')],
  ['SELECT *', RECORD],
  ['SELECT 0 AS first, *', RECORD.replace('{', '{"first":0,')],
  ['SELECT * EXCEPT (id), -id AS id', RECORD.replace(':7', ':-7')],
  ['SELECT user.*, id', '{"p":[1, 2],"name":"A","email":"a@b","q":1e3,"id":7}'],
  ['SELECT user.* EXCEPT (email)', '{"p":[1, 2],"name":"A","q":1e3}'],
  [
    'SELECT * EXCEPT (user), user.*',
    '{"x":1.10,"id":7,"y":"\\u00e9","name":"A","email":"a@b","p":[1, 2],"q":1e3}',
  ],
  ['SELECT id, user.name', '{"id":7,"name":"A"}'],
  ['SELECT * FROM (SELECT id FROM t)', '{"id":7}'],
  ['SELECT struct(user.*) AS s', '{"s":{"name":"A","email":"a@b"}}'],
  ['SELECT user', '{"user":{"p":[1, 2],"name":"A","email":"a@b","q":1e3}}'],
])('%j', (steps, expected) => expect(json(USER, steps)(RECORD)).toBe(expected));

test('a struct that is chosen keeps its undeclared members, and loses the dropped ones', () => {
  const run = json('before STRUCT<id: INT, pin: INT>, after STRUCT<id: INT, pin: INT>', [
    { drop: ['before.pin', 'after.pin'] },
    { sql: 'SELECT coalesce(after, before) AS row' },
    { sql: 'SELECT row.*' },
  ]);
  expect(run('{"before":{"b":0,"id":1,"pin":9},"after":{"PIN":9,"id":2,"a":0}}')).toBe('{"id":2,"a":0}');
  expect(run('{"before":{"b":0,"id":1,"pin":9},"after":null}')).toBe('{"b":0,"id":1}');
  expect(run('{}')).toBe('{"id":null}');
});

test.each([undefined, 'email STRING'])(
  'a hidden member survives under no spelling, with columns %s',
  (columns) => {
    const record = '{"EMAIL":"1","a":0,"email":"2","e\\u006dail":"3","Email":"4"}';
    expect(json(columns, [{ set: { email: "'*'" } }])(record)).toBe('{"email":"*","a":0}');
    expect(json(columns, [{ drop: ['email'] }])(record)).toBe('{"a":0}');
    expect(json(columns, 'SELECT * EXCEPT (email)')(record)).toBe('{"a":0}');
    expect(json(columns, [{ rename: { email: 'e' } }])(record)).toBe('{"e":"3","a":0}');
  },
);

test('nor does it survive in a repeat of the object that holds it', () => {
  const run = json(USER, [{ drop: ['user.email'] }]);
  expect(run('{"user":{"email":"1"},"USER":{"email":"2"},"user":{"Email":"3","k":0}}')).toBe(
    '{"user":{"k":0}}',
  );
  expect(run('{"user":{"email":"1"},"user":null}')).toBe('{"user":null}');
  expect(run('{"id":1}')).toBe('{"id":1}');
});

test('the last of a repeated name counts, and another case only where the exact name is missing', () => {
  for (const run of [
    json('s STRUCT<a: INT>', 'SELECT s.a'),
    json('s STRUCT<a: INT>', 'SELECT reverse(array(s))[0].a'),
  ]) {
    expect(run('{"s":{"a":1,"a":2,"A":3}}')).toBe('{"a":2}');
    expect(run('{"S":{"A":3}}')).toBe('{"a":3}');
    expect(run('{"s":{"a":1},"s":{}}')).toBe('{"a":null}');
  }
});

test('a missing member stays missing under a new name, and a new column made of it is null', () => {
  expect(json('a INT', [{ rename: { a: 'b' } }])('{"k":1}')).toBe('{"k":1}');
  expect(json('a INT', 'SELECT *, a AS b')('{"k":1}')).toBe('{"k":1,"b":null}');
  expect(json('a INT, b INT', [{ set: { b: 'a' } }])('{"b":1}')).toBe('{"b":null}');
});

test('an edit deep in a record leaves all around it alone', () => {
  const run = json('a STRUCT<b: STRUCT<c: INT, pin: INT>>', [
    { set: { 'a.b.c': 'a.b.c + 1' } },
    { drop: ['a.b.pin'] },
    { sql: 'SELECT a.*' },
  ]);
  expect(run('{"a":{"x":1.0,"b":{"pin":1,"c":1,"y":2.0},"z":3.0}}')).toBe(
    '{"x":1.0,"b":{"c":2,"y":2.0},"z":3.0}',
  );
  expect(run('{"a":{"b":null}}')).toBe('{"b":null}');
  expect(run('{"a":null}')).toBe('{}');
});

test('two stars give no name twice', () => {
  const run = json('s STRUCT<a: INT>', 'SELECT * EXCEPT (s), s.*');
  expect(run('{"k":1,"a":2,"s":{"k":3,"a":4,"m":5}}')).toBe('{"k":1,"a":4,"m":5}');
});

test('with no columns each member is a VARIANT, and with columns any other name is a mistake', () => {
  const run = json(undefined, 'SELECT n::int + 1 AS m, user:name::string AS name, user WHERE gone IS NULL');
  expect(run('{"n":1,"user":{"name":"A","p":1.10},"gone":null}')).toBe(
    '{"m":2,"name":"A","user":{"name":"A","p":1.10}}',
  );
  expect(run('{"gone":0}')).toBeUndefined();
  expect(() => json('id INT', 'SELECT idd')).toThrow('there is no column idd');
  expect(() => json(undefined, [{ sql: 'SELECT a' }, { where: 'b IS NULL' }])).toThrow(
    'there is no column b',
  );
});

test('a warning says when no member can reach the output', () => {
  expect(json(undefined, 'SELECT *', 'avro').transform.warnings).toEqual([
    expect.stringContaining('declares no columns'),
  ]);
  expect(json(undefined, 'SELECT *').transform.warnings).toEqual([]);
});

test('objects whose names keep changing are read past the limit on remembered names', () => {
  const run = json('a INT', [{ drop: ['a'] }]);
  const others = Array.from({ length: 2500 }, (_, i) => `"k${i}":${i}`).join();
  for (let i = 0; i < 2; i++)
    expect(run(`{${others},"a":1,"${'z'.repeat(300)}":2}`)).toBe(`{${others},"${'z'.repeat(300)}":2}`);
});
