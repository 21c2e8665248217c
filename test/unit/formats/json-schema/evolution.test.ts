import type { Step } from '../../../../src/sql/steps';
import {
  closed,
  compiled,
  INTEGER,
  jsonSchema,
  NULL,
  open,
  STRING,
  violations,
} from '../../../support/declared-json';

const parse = (schema: object) => jsonSchema.parse(schema);
const A = { a: STRING };
const AB = { a: STRING, b: STRING };
const NEEDS_A = { required: ['a'] };
const tree = (properties: object) => closed({ next: { oneOf: [NULL, { $ref: '#' }] }, ...properties });

// The verdicts are those of SchemaDiff.COMPATIBLE_CHANGES in Confluent's registry.
test.each([
  [open(A), open(AB), `'b' is added to an open object`],
  [open(A), open({ ...A, b: {} }), ''],
  [open(AB), open(A), ''],
  [closed(A), closed(AB), ''],
  [closed(A), closed(AB, { required: ['b'] }), `'b' is now required, and has no default`],
  [closed(A), closed({ ...A, b: { ...STRING, default: '' } }, { required: ['b'] }), ''],
  [closed(AB), closed(A), `'b' is removed from a closed object`],
  [closed(A), open(AB), ''],
  [open(A), closed(A), 'the value no longer allows undeclared members'],
  [open(A, { additionalProperties: STRING }), open(AB, { additionalProperties: STRING }), ''],
  [open({ a: INTEGER }), open({ a: { type: 'number' } }), ''],
  [open(A), open({ a: INTEGER }), `'a' changes from string to integer`],
  [open(A), open({ a: { oneOf: [NULL, STRING, INTEGER] } }), ''],
  [open({ a: { oneOf: [NULL, STRING] } }), open(A), `'a' no longer allows null`],
  [open(A), open({ a: { ...STRING, maxLength: 3 } }), `'a' has a stricter "maxLength"`],
  [open({ a: { enum: ['x'] } }), open({ a: { enum: ['x', 'y'] } }), ''],
  [tree(A), tree(AB), ''],
])('%j, then %j: %s', (earlier, later, problem) =>
  expect(parse(later).whyCannotRead(parse(earlier))).toBe(problem),
);

test.each<[string, object, object, object]>([
  ['an open object gains a column', open(A), open(AB, { required: ['b'] }), { a: 'a', b: 'b' }],
  ['a closed one gains one', closed(A), closed(AB, { required: ['b'] }), { b: 'b' }],
  ['a closed one loses one', closed(AB, { required: ['b'] }), closed(A), { a: 'a' }],
  ['an open one is closed', open(A), closed(AB), { b: 'b' }],
  ['a closed one is opened', closed(AB), open(A), { c: 1 }],
  [
    'a partly open one gains one',
    open(A, { additionalProperties: INTEGER }),
    open(AB, { additionalProperties: INTEGER }),
    { b: 'b', c: 1 },
  ],
  ['a column gains null', closed(A, NEEDS_A), closed({ a: { type: ['string', 'null'] } }), { a: null }],
  [
    'elements gain null',
    closed({ a: { type: 'array', items: STRING } }),
    closed({ a: { type: 'array', items: { type: ['string', 'null'] } } }),
    { a: [null] },
  ],
  [
    'constraints cross',
    open({ a: { ...STRING, maxLength: 1 } }),
    open({ a: { ...STRING, minLength: 2 } }),
    { a: 'aa' },
  ],
  ['symbols differ', open({ a: { enum: ['x'] } }), open({ a: { enum: ['y'] } }), { a: 'y' }],
  ['an enum is computed', open({ a: { enum: ['x'] } }), open(A), { a: 'z' }],
  [
    'a default changes',
    open({ a: { ...STRING, default: 'x' } }),
    open({ a: { ...STRING, default: 'y' } }),
    {},
  ],
  [
    'an allOf gains a column',
    { allOf: [open(A), open({ c: STRING })] },
    open({ ...AB, c: STRING }),
    { b: 'b' },
  ],
  ['an allOf loses one', { allOf: [open(A, NEEDS_A), open({ c: STRING })] }, open({ c: STRING }), { c: 'c' }],
  [
    'a nested one gains one',
    open({ o: { oneOf: [NULL, open(A)] } }),
    open({ o: open(AB) }),
    { o: { b: 'b' } },
  ],
  [
    'a nullable column with a default widens',
    open({ a: INTEGER }),
    open({ a: { type: ['number', 'null'], default: 1 } }, NEEDS_A),
    { a: null },
  ],
  ['a tree changes', tree(A), tree({ b: STRING }), { next: { next: null, b: 'b' } }],
])('the successor is compatible, holds the values and is final, when %s', (_, latestJson, ownJson, value) => {
  const latest = parse(latestJson);
  const own = parse(ownJson);
  const options = { isOlder: false, addsOptionalColumns: false, keepsColumn: () => false };
  const next = jsonSchema.parse(own.successorOf(latest, { ...options, addsOptionalColumns: true }).text());
  expect(next.whyCannotRead(latest)).toBe('');
  expect(own.isHeldBy(next)).toBe(true);
  expect(own.successorOf(next, options).isSameAs(next)).toBe(true);

  const written = compiled(own, [], { target: { schema: next } }).value(value);
  expect(violations(next, written)).toEqual([]);
  expect(written).toMatchObject(
    JSON.parse(JSON.stringify(value, (key, item) => (key === 'a' && item === null ? undefined : item))),
  );
});

test('a change of unit is one of meaning, and a revision is none', () => {
  const time = (title: string) => parse(open({ t: { ...INTEGER, title: `io.debezium.time.${title}` } }));
  expect(time('MicroTimestamp').changesOfMeaning(time('Timestamp'))).toEqual([
    expect.stringMatching(/^'t' changes/),
  ]);
  expect(time('Timestamp').isHeldBy(time('MicroTimestamp'))).toBe(false);
  expect(time('Timestamp').revised(3).isSameAs(time('Timestamp'))).toBe(true);
});

describe('a column that only other versions have', () => {
  const other = open(
    { ...A, tier: { ...STRING, default: 'basic' }, ssn: STRING, o: open(AB), zip: STRING },
    { required: ['zip'] },
  );
  const run = (steps: Step[], value: object) =>
    compiled(parse(open({ ...A, o: open(A) })), steps, { versions: [parse(other)] }).value(value);

  test('has its default, or null if it is optional', () =>
    expect(run([{ sql: `SELECT upper(tier) AS t, nvl(o.b, '-') AS b` }], { o: {} })).toEqual({
      t: 'BASIC',
      b: '-',
    }));

  test('is dropped even where it is undeclared', () =>
    expect(run([{ drop: ['ssn', 'zip'] }], { a: 'a', ssn: '1', zip: '2', x: 1 })).toEqual({ a: 'a', x: 1 }));

  test('cannot be read if it is required', () =>
    expect(() => run([{ set: { z: 'upper(zip)' } }], {})).toThrow('with no default'));
});
