// Rows written under a schema other than their own: a later version of the subject, or one that someone else owns.
import { ByteReader } from '../../../src/base/byte-reader';
import { MemorySink } from '../../../src/compiler/memory-sink';
import { compileTransform, type TransformOptions } from '../../../src/compiler/transform';
import { DEFAULT_FORMAT } from '../../../src/formats';
import { contextAt } from '../../../src/sql/context';
import { UTC } from '../../../src/sql/runtime/zone';
import { locateSteps, type Step } from '../../../src/sql/steps';
import { avroType, DATE, decode, encode, MICROS, MILLIS, record, withDefault } from '../../support/avro';

const parse = (schema: unknown) => DEFAULT_FORMAT.parse(schema);
const compileFor = (schema: unknown, steps: Step[], options?: TransformOptions) =>
  compileTransform(parse(schema), locateSteps(steps, []), { zone: UTC, intervals: 'ansi' }, options);

function written(schema: unknown, value: unknown, steps: Step[], options: TransformOptions) {
  const transform = compileFor(schema, steps, options);
  const [{ value: body }] = new MemorySink().resultsOf(
    transform.build(),
    new ByteReader(encode(schema, value)),
    contextAt(0),
  );
  return decode(JSON.parse(transform.outputSchema.text()), body);
}

const holding = (type: unknown) => record('R', { v: type, last: 'int' });
const decimal = (precision: number, scale: number) => ({
  type: 'bytes',
  logicalType: 'decimal',
  precision,
  scale,
});
const list = (items: unknown) => ({ type: 'array', items });
const symbols = (...all: string[]) => ({ type: 'enum', name: 'E', symbols: all });
const LINK = record('Link', { n: 'int', next: ['null', 'Link'] });

describe('a later version', () => {
  test.each([
    ['int', 7, 'long', 7],
    ['int', 7, ['null', 'double'], 7],
    ['float', 0.5, 'double', 0.5],
    [['int', 'null'], null, ['null', 'string', 'long'], null],
    [symbols('A', 'B'), 'B', symbols('C', 'B', 'A'), 'B'],
    [MILLIS, 3, MICROS, 3000],
    [{ type: 'int', logicalType: 'time-millis' }, 3, { type: 'long', logicalType: 'time-micros' }, 3000],
    [decimal(4, 1), Buffer.from([5]), decimal(6, 2), Buffer.from([50])],
    [{ type: 'int', 'connect.type': 'int16' }, 7, 'int', 7],
    [
      list(record('I', { a: 'int', b: 'string' })),
      [
        { a: 1, b: 'x' },
        { a: 2, b: 'y' },
      ],
      list(
        record('I', {
          b: 'string',
          c: withDefault('int', 9),
          renamed: { field: { type: 'long', aliases: ['a'] } },
        }),
      ),
      [
        { b: 'x', c: 9, renamed: 1 },
        { b: 'y', c: 9, renamed: 2 },
      ],
    ],
    [{ type: 'map', values: 'float' }, { k: 1.5 }, { type: 'map', values: ['null', 'double'] }, { k: 1.5 }],
    [
      LINK,
      { n: 1, next: { n: 2, next: null } },
      record('Link', { next: ['null', 'Link'], n: 'double' }),
      { n: 1, next: { n: 2, next: null } },
    ],
  ])('takes %j, copied or computed, without loss', (type, v, later, expected) => {
    const target = { schema: parse(holding(later)) };
    expect(compileFor(holding(type), []).outputSchema.isHeldBy(target.schema)).toBe(true);
    for (const steps of [[], [{ set: { v: 'array(v)[last - 1]' } }]])
      expect(written(holding(type), { v, last: 1 }, steps, { target })).toEqual({ v: expected, last: 1 });
  });

  test.each([
    ['long', 'int'],
    ['long', 'double'],
    ['int', 'float'],
    [['null', 'int'], 'int'],
    [MICROS, MILLIS],
    ['long', MILLIS],
    [{ type: 'long', logicalType: 'timestamp-nanos' }, MICROS],
    [{ type: 'int', logicalType: 'time-millis' }, 'int'],
    ['int', { type: 'int', 'connect.type': 'int16' }],
    [decimal(6, 2), decimal(6, 1)],
    [symbols('A', 'B'), symbols('A')],
    ['string', symbols('A')],
    [record('I', { a: 'int', b: 'int' }), record('I', { a: 'int' })],
    [record('I', { a: 'int' }), record('I', { a: 'int', b: 'int' })],
    [
      [record('A', {}), record('B', {})],
      [record('A', {}), record('C', {})],
    ],
  ])('does not hold %j as %j', (type, later) => {
    expect(compileFor(holding(type), []).outputSchema.isHeldBy(parse(holding(later)))).toBe(false);
  });

  test('of another record type holds nothing, whatever its fields', () => {
    expect(parse(record('Paid', { id: 'int' })).isHeldBy(parse(record('Sent', { id: 'int' })))).toBe(false);
  });

  test('that has a double for a long takes the values that stay exact', () => {
    const options = { target: { schema: parse(holding('double')) } };
    expect(written(holding('long'), { v: 2 ** 53 - 1, last: 1 }, [], options).v).toBe(2 ** 53 - 1);
    expect(() => written(holding('long'), { v: 2n ** 53n + 1n, last: 1 }, [], options)).toThrow(
      /column 'v': .* would be rounded/,
    );
  });
});

describe('the successor of a version', () => {
  const successor = (own: unknown, latest: unknown, steps: Step[] = [], isOlder = false) => {
    const options = { isOlder, addsOptionalColumns: true, keepsColumn: (name: string) => name === 'theirs' };
    const next = JSON.parse(compileFor(own, steps).outputSchema.successorOf(parse(latest), options).text());
    // This throws unless avsc can read the latest version's records with it.
    avroType(next).createResolver(avroType(latest));
    return next;
  };

  test('has a new column as optional, keeps wider types and the columns of other writers, and drops its own', () => {
    const latest = record('R', { id: ['null', 'long'], gone: 'int', theirs: withDefault('int', 1) });
    expect(
      successor(record('R', { id: 'int' }), latest, [{ set: { due: 'date_from_unix_date(id)' } }]),
    ).toEqual(
      record('R', {
        id: ['null', 'long'],
        due: withDefault(['null', DATE], null),
        theirs: withDefault('int', 1),
      }),
    );
  });

  test('for older records has the columns of both', () => {
    const latest = record('R', {
      e: symbols('B', 'C'),
      retyped: withDefault('string', ''),
      added: withDefault('int', 1),
    });
    expect(
      successor(record('R', { e: symbols('A', 'B'), retyped: 'int', gone: 'int' }), latest, [], true),
    ).toEqual(
      record('R', {
        e: symbols('B', 'C', 'A'),
        retyped: { field: { type: ['string', 'int'], default: '' } },
        gone: withDefault(['null', 'int'], null),
        added: withDefault('int', 1),
      }),
    );
  });

  test('gives a column that a step renames its old name as an alias, and keeps that', () => {
    const input = record('R', { status: withDefault('string', 'NEW') });
    const steps = [{ rename: { status: 'state' } }];
    const renamed = record('R', {
      state: { field: { type: 'string', default: 'NEW', aliases: ['status'] } },
    });
    expect(successor(input, input, steps)).toEqual(renamed);
    expect(successor(input, renamed, steps)).toEqual(renamed);
  });

  test('does not take an older date for a timestamp', () => {
    expect(successor(holding(DATE), holding(MILLIS), [], true)).toEqual(holding([MILLIS, DATE]));
  });

  test('tells a change that only readers would notice', () => {
    const changesTo = (type: unknown) =>
      parse(holding(type)).changesOfMeaning(parse(holding(decimal(13, 3))));
    expect(changesTo(decimal(14, 4))).toEqual([
      "'v' changes from a decimal of scale 3 to a decimal of scale 4",
    ]);
    expect(changesTo(decimal(20, 3))).toEqual([]);
  });

  test("follows a change to the input's doc and default", () => {
    const own = record('R', { n: { field: { type: 'int', default: 2, doc: 'New.' } } });
    expect(successor(own, record('R', { n: withDefault('int', 1) }))).toEqual(own);
  });
});

describe('a schema that someone else owns', () => {
  const owned = (schema: unknown) => ({
    target: { schema: parse(schema), mayLeaveOut: (name: string) => name === 'recent' },
  });

  test.each([
    ['long', 7, 'int', 7],
    ['double', 1.9, 'long', 1],
    ['double', 1.25, decimal(3, 1), Buffer.from([13])],
    [DATE, 1, 'string', '1970-01-02'],
    [DATE, 1, MILLIS, 86_400_000],
    [['null', 'string'], 'B', symbols('A', 'B'), 'B'],
    [
      record('I', { email: { field: { type: 'int', aliases: ['mail'] } } }),
      { email: 1 },
      record('J', { mail: ['null', 'int'] }),
      { mail: 1 },
    ],
    [
      list(record('I', { A: 'long' })),
      [{ A: 1 }],
      list(record('J', { b: ['null', 'int'], a: 'string' })),
      [{ b: null, a: '1' }],
    ],
  ])('casts %j as INSERT does', (type, v, field, expected) => {
    const target = record('com.example.Theirs', {
      LAST: 'int',
      v: field,
      note: withDefault('string', 'none'),
    });
    for (const steps of [[], [{ set: { v: 'array(v)[last - 1]', recent: '1' } }]])
      expect(written(holding(type), { v, last: 1 }, steps, owned(target))).toEqual({
        LAST: 1,
        v: expected,
        note: 'none',
      });
  });

  test.each([
    [holding('string'), holding('int'), "'v' is string, which does not go into int"],
    [holding('long'), holding(MILLIS), "'v' is bigint, which does not go into timestamp"],
    [holding('boolean'), holding('int'), "'v' is boolean"],
    [holding('int'), record('R', { v: 'int' }), "no field for the column 'last'"],
    [record('R', { v: 'int' }), holding('int'), "the field 'last' has no default"],
  ])('refuses %j where it cannot fit', (schema, target, message) => {
    expect(() => compileFor(schema, [], owned(target))).toThrow(message);
  });

  test.each([
    ['long', 2 ** 40, 'int', 'CAST_OVERFLOW'],
    ['int', 40_000, { type: 'int', 'connect.type': 'int16' }, 'CAST_OVERFLOW'],
    [['null', 'int'], null, 'int', 'NOT_NULL_ASSERT_VIOLATION'],
    ['string', 'C', symbols('A'), 'VALUE_DOES_NOT_FIT'],
  ])('fails a record whose %j is %j', (type, v, field, code) => {
    expect(() => written(holding(type), { v, last: 1 }, [], owned(holding(field)))).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining("column 'v'") }),
    );
  });
});

test('schema.name and schema.timestamps', () => {
  const schema = { ...record('Order', { at: MICROS }), 'connect.name': 'Order' };
  const options = { name: 'com.example.Line', timestamps: 'millis' } as const;
  const { outputSchema } = compileFor(schema, [{ set: { later: 'at + INTERVAL 1 DAY' } }], options);
  expect(JSON.parse(outputSchema.text())).toEqual({
    ...record('Line', { at: MICROS, later: MILLIS }),
    namespace: 'com.example',
    'connect.name': 'com.example.Line',
  });
});

describe('a column that upstream has removed', () => {
  const older = record('R', {
    id: 'int',
    ssn: 'string',
    days: withDefault('int', 7),
    who: record('W', { pin: 'int', n: 'int' }),
  });
  const newer = record('R', { id: 'int', who: record('W', { n: 'int' }) });
  const options = { versions: [newer, older].map(parse) };
  const value = { id: 1, who: { n: 2 } };

  test.each<[Step]>([
    [{ drop: ['ssn', 'who.pin', 'days'] }],
    [{ sql: 'SELECT * EXCEPT (ssn, who.pin)' }],
    [{ rename: { ssn: 'secret' } }],
    [{ set: { ssn: 'sha2(ssn, 256)', 'who.pin': 'who.pin % 10' } }],
  ])('leaves %j nothing to do', (step) => {
    expect(written(newer, value, [step], options)).toEqual(value);
  });

  test('gives its default to steps that read it, and without one they do not fit', () => {
    expect(written(newer, value, [{ sql: 'SELECT id + days AS n' }], options)).toEqual({ n: 8 });
    expect(() => compileFor(newer, [{ where: "ssn <> ''" }], options)).toThrow('there is no column ssn');
    expect(() => compileFor(newer, [{ set: { hash: 'md5(ssn)' } }], options)).toThrow(
      'there is no column ssn',
    );
  });

  test('is still dropped under a new name that has it as an alias', () => {
    const renamed = record('R', { id: 'int', social: { field: { type: 'string', aliases: ['ssn'] } } });
    expect(
      written(renamed, { id: 1, social: 'x' }, [{ drop: ['ssn'] }], {
        versions: [renamed, older].map(parse),
      }),
    ).toEqual({ id: 1 });
  });

  test.each([[{ tax: 'string' }], [{ tin: { field: { type: 'string', aliases: ['tax'] } } }]])(
    'is followed through aliases to %j',
    (fields) => {
      const second = record('R', { id: 'int', tax: { field: { type: 'string', aliases: ['ssn'] } } });
      const third = record('R', { id: 'int', ...fields });
      const { usedVersions } = compileFor(third, [{ drop: ['ssn'] }], {
        versions: [third, second, older].map(parse),
      });
      const given = { id: 1, [Object.keys(fields)[0]]: 'x' };
      expect(written(third, given, [{ drop: ['ssn'] }], { versions: usedVersions })).toEqual({ id: 1 });
    },
  );

  test('is told from a name that no version has', () => {
    expect(() => compileFor(newer, [{ drop: ['snn'] }], options)).toThrow('there is no column snn');
  });
});
