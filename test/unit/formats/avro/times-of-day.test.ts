import { ByteReader } from '../../../../src/base/byte-reader';
import { MemorySink } from '../../../../src/compiler/memory-sink';
import { compileTransform } from '../../../../src/compiler/transform';
import { DEFAULT_FORMAT } from '../../../../src/formats';
import { compile } from '../../../../src';
import { contextAt } from '../../../../src/sql/context';
import { UTC } from '../../../../src/sql/runtime/zone';
import { locateSteps, type Step } from '../../../../src/sql/steps';
import { decode, encode, record } from '../../../support/avro';
import { errorOf } from '../../sql/support';

const MILLIS = { type: 'int', logicalType: 'time-millis' };
const MICROS = { type: 'long', logicalType: 'time-micros' };
const debezium = (type: string, name: string) => ({ type, 'connect.name': `io.debezium.time.${name}` });
const NANOS = debezium('long', 'NanoTime');
const ISO = debezium('string', 'IsoTime');
const holding = (type: unknown) => record('R', { t: type, n: 'int' });
const parse = (type: unknown) => DEFAULT_FORMAT.parse(holding(type));
const job = (type: unknown, steps: Step[] | string, timeType = true) =>
  compile(steps, { schema: holding(type), timeType });

const compiled = (type: unknown, steps: Step[], timeType: boolean, options = {}) =>
  compileTransform(parse(type), locateSteps(steps, []), { zone: UTC, intervals: 'ansi', timeType }, options);

function written(type: unknown, t: unknown, steps: Step[], timeType: boolean, options = {}) {
  const transform = compiled(type, steps, timeType, options);
  const body = new ByteReader(encode(holding(type), { t, n: 1 }));
  const [{ value }] = new MemorySink().resultsOf(transform.build(), body, contextAt(0));
  return decode(JSON.parse(transform.outputSchema.text()), value).t;
}

// Each holds 01:00:00.5, and then a second more.
describe.each([
  [MILLIS, 'time(3)', 3_600_500, 3_601_500],
  [{ type: 'int', 'connect.name': 'org.apache.kafka.connect.data.Time' }, 'time(3)', 3_600_500, 3_601_500],
  [debezium('int', 'Time'), 'time(3)', 3_600_500, 3_601_500],
  [MICROS, 'time(6)', 3_600_500_000, 3_601_500_000],
  [debezium('long', 'MicroTime'), 'time(6)', 3_600_500_000, 3_601_500_000],
  [NANOS, 'time(6)', 3_600_500_000_000, 3_601_500_000_000],
  [ISO, 'time(6)', '01:00:00.5Z', '01:00:01.5Z'],
])('%j', (type, name, raw, later) => {
  test('is a TIME only under the setting', () => {
    const query = 'SELECT typeof(t) AS type, string(t) AS text';
    const row = { t: raw, n: 1 };
    expect(job(type, query).applyToObject(row)).toEqual({ type: name, text: '01:00:00.5' });
    expect(job(type, query, false).applyToObject(row)).toMatchObject({ text: String(raw) });
  });

  test('keeps its type when computed in place, also inside an array', () => {
    const steps = [{ set: { t: 't + INTERVAL 1 SECOND' } }];
    expect(job(type, steps).outputSchema).toEqual(holding(type));
    expect(written(type, raw, steps, true)).toBe(later);
    const list = { type: 'array', items: type };
    const inList = [{ set: { t: "array(TIME '01:00:01.5')" } }];
    expect(job(list, inList).outputSchema).toEqual(holding(list));
    expect(written(list, [raw], inList, true)).toEqual([later]);
  });
});

test.each([
  [MILLIS, -1],
  [MICROS, 86_400_000_000],
  [NANOS, 86_400_000_000_000],
  [ISO, '24:00:00Z'],
])('%j outside the day is bad only where it is read', (type, t) => {
  const guarded = job(type, [{ set: { hour: 'if(n = 0, 0, hour(t))' } }]);
  expect(guarded.applyToObject({ t, n: 0 })).toEqual({ t, n: 0, hour: 0 });
  expect(errorOf(() => guarded.applyToObject({ t, n: 1 }))).toMatchObject({ code: 'INVALID_AVRO_VALUE' });
});

test('a new column is in the unit of new timestamps', () => {
  const steps = [{ set: { t: "to_time('00:00:01.2345678')" } }];
  const typeIn = (options) =>
    JSON.parse(compiled('int', steps, true, options).outputSchema.text()).fields[0].type;
  expect([typeIn({}), typeIn({ timestamps: 'millis' })]).toEqual([MICROS, MILLIS]);
  expect(written('int', 0, steps, true)).toBe(1_234_567);
  expect(written('int', 0, steps, true, { timestamps: 'millis' })).toBe(1234);
});

test('lost digits get a warning', () => {
  expect(job(MILLIS, [{ set: { t: 't + INTERVAL 1 SECOND' } }]).warnings).toEqual([
    expect.stringMatching(/microseconds/),
  ]);
  expect(job(MILLIS, [{ set: { t: 't + INTERVAL 1 HOUR' } }]).warnings).toEqual([]);
  expect(job(NANOS, 'SELECT hour(t) AS h').warnings).toEqual([expect.stringMatching(/nanoseconds/)]);
});

const owned = (type: unknown) => ({ target: { schema: parse(type), mayLeaveOut: () => false } });

test.each([
  [MILLIS, -5, MILLIS, -5],
  [MILLIS, -5, ['null', MICROS], -5000],
  [MICROS, 90_000_000_000, NANOS, 90_000_000_000_000],
  [NANOS, 1_000_001, ['null', NANOS], 1_000_001],
  [MICROS, -5, 'long', -5],
  [MICROS, 1999, MILLIS, 1],
  [ISO, 'late', ['null', 'string'], 'late'],
  [{ type: 'array', items: MILLIS }, [-5], { type: 'array', items: MICROS }, [-5000]],
])('the setting does not change how an untouched %j of %j goes into %j', (type, t, other, expected) => {
  const outcomes = [false, true].map((timeType) => {
    const { outputSchema } = compiled(type, [], timeType);
    const options = { isOlder: false, addsOptionalColumns: true, keepsColumn: () => true };
    return {
      value: written(type, t, [], timeType, owned(other)),
      text: outputSchema.text(),
      isHeld: outputSchema.isHeldBy(parse(other)),
      successor: outputSchema.successorOf(parse(other), options).text(),
      changes: outputSchema.changesOfMeaning(parse(other)),
    };
  });
  expect(outcomes[1]).toEqual(outcomes[0]);
  expect(outcomes[1].value).toEqual(expected);
});

describe('a new column', () => {
  const steps = [{ set: { t: 'make_time(0, 0, n + 0.5)' } }];

  test.each([
    [MILLIS, 1500],
    [['null', NANOS], 1_500_000_000],
    [ISO, '00:00:01.5Z'],
    ['string', '00:00:01.5'],
  ])('goes into the %j of a schema that someone else owns', (type, expected) => {
    expect(written('int', 0, steps, true, owned(type))).toBe(expected);
  });

  test('is not taken for a plain number', () => {
    expect(() => compiled('int', steps, true, owned('long'))).toThrow(
      /time\(6\), which does not go into bigint/,
    );
    const { outputSchema } = compiled('int', steps, true);
    expect([MICROS, NANOS, MILLIS, 'long'].map((type) => outputSchema.isHeldBy(parse(type)))).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});

test('a recursive schema and a union keep their bytes', () => {
  const link = record('Link', { at: ['null', MILLIS, 'string'], next: ['null', 'Link'] });
  const t = { at: 5, next: { at: 'noon', next: null } };
  const { outputSchema, applyToObject } = job(link, [{ set: { text: 'string(t.at.member0)' } }]);
  expect(outputSchema).toMatchObject({ fields: [{ type: link }, {}, {}] });
  expect(applyToObject({ t, n: 1 })).toEqual({ t, n: 1, text: '00:00:00.005' });
});

test.each([
  [MILLIS, '1:05 PM', 47_100_000, '13:05:00'],
  [MICROS, '00:00:01.000002', 1_000_002, '00:00:01.000002'],
  [NANOS, '00:00:01.000000002', 1_000_000_002, '00:00:01.000000002'],
  [MILLIS, '1500', 1500, '00:00:01.5'],
  [MILLIS, -1, -1, -1],
])('%j is read from %j, and shown as people write it', (type, given, raw, shown) => {
  expect(job(type, []).applyToObject({ t: given, n: 1 })).toEqual({ t: raw, n: 1 });
  const read = (timeType: boolean) =>
    compiled(type, [], timeType, owned(type)).outputSchema.decode(
      new ByteReader(encode(holding(type), { t: raw, n: 1 })),
      UTC,
    );
  expect([read(true), read(false)]).toEqual([
    { t: shown, n: 1 },
    { t: raw, n: 1 },
  ]);
});
