import { compile } from '../../../../src';
import { parseTime, timeText } from '../../../../src/sql/runtime/datetime-text';
import { cleanUp } from '../../../rig/processes';
import { record } from '../../../support/avro';
import { folderWith, tidemill } from '../../../support/cli';
import { Random, times } from '../../../support/random';
import { errorOf } from '../support';

afterAll(cleanUp);

const schema = record('R', { s: 'string' });
const valueOf = (sql: string, options = {}, info = {}) =>
  compile(`SELECT string(${sql}) AS v`, { schema, timeType: true, ...options }).applyToObject(
    { s: '1:02' },
    info,
  )!.v;

const functions = [
  { name: 'same', takes: { time: 'time' }, returns: 'time(3)', run: (micros: number) => micros },
  { name: 'micros', takes: { time: 'time' }, returns: 'bigint', run: (micros: number) => micros },
  { name: 'after_midnight', takes: { micros: 'bigint' }, returns: 'time', run: (micros: number) => micros },
];

test.each([
  "TIME '01:02'",
  "TIME 'noon'",
  'try_cast(s AS TIME(3))',
  'CAST(NULL AS ARRAY<TIME>)',
  'current_time()',
  'to_time(s)',
  "time_diff('hour', s, s)",
  'micros(s)',
])('without the setting, %s is refused', (sql) => {
  expect(errorOf(() => valueOf(sql, { timeType: undefined, functions }))).toMatchObject({
    code: 'UNSUPPORTED_TIME_TYPE',
    message: expect.stringContaining('timeType: true'),
  });
});

test('without the setting, localtime is the name of a column', () => {
  expect(() => valueOf('localtime', { timeType: false })).toThrow(/no column localtime.*timeType: true/);
});

test.each(["TIME '01:02:03.1234567'", 'CAST(s AS TIME(9))', 'current_time(7)'])(
  '%s is refused by name',
  (sql) => {
    expect(() => valueOf(sql)).toThrow(/nanoseconds/);
  },
);

test("the clock is that of the pipeline's zone", () => {
  const at = (sql: string) =>
    valueOf(sql, { timeZone: 'Asia/Kolkata' }, { now: new Date('2024-03-01T20:00:00.25Z') });
  expect(
    ['localtime', 'current_time(0)', "timestamp(TIME '12:00')", 'time(s)::timestamp_ntz'].map(at),
  ).toEqual(['01:30:00.25', '01:30:00', '2024-03-02 12:00:00', '2024-03-02 01:02:00']);
});

test("users' functions take and give whole microseconds within the day", () => {
  expect(valueOf("same(TIME '01:02:03.456789')", { functions })).toBe('01:02:03.456');
  expect(valueOf("micros(to_time('00:00:01.0000019'))", { functions })).toBe('1000001');
  expect(() => valueOf('after_midnight(86400000000)', { functions })).toThrow(/which is no time\(6\)/);
});

test('any text gives a time of day or null, and a time reads back from its own text', () => {
  const random = new Random(1);
  const pieces = [
    '0',
    '1',
    '12',
    '23',
    '24',
    '59',
    '999999999',
    ':',
    ':',
    ':',
    '.',
    ' ',
    'T',
    'PM',
    'am',
    'Z',
    '-',
  ];
  const texts = times(20_000, () => times(random.int(0, 8), () => random.pick(pieces)).join(''));
  const parsed = texts.flatMap((text) => parseTime(text) ?? []);
  expect(parsed.length).toBeGreaterThan(50);
  expect(parsed.filter((time) => !(time >= 0 && time < 864e8) || parseTime(timeText(time)) !== time)).toEqual(
    [],
  );
});

test('eval, apply and test take the setting', async () => {
  const cwd = folderWith({
    'p.yaml': { timeType: true, steps: [{ set: { closes: 'opens + INTERVAL 8 HOURS' } }] },
    'p.test.yaml': 'schema: r.avsc\ncases:\n  - input: { opens: "9:30" }\n    output: { closes: 5:30 PM }\n',
    'r.avsc': record('R', { opens: { type: 'int', logicalType: 'time-millis' } }),
    'in.jsonl': '{"opens": "9:30"}\n',
  });
  const results = await Promise.all([
    tidemill(['eval', '--time-type', "TIME '1:05 PM'"]),
    tidemill(['apply', 'p.yaml', 'in.jsonl', '--schema', 'r.avsc'], { cwd }),
    tidemill(['test', 'p.yaml'], { cwd }),
  ]);
  expect(results).toMatchObject([
    { stdout: '13:05:00\n' },
    { stdout: '{"opens":"09:30:00","closes":"17:30:00"}\n' },
    { code: 0, stdout: expect.stringContaining('1 passed') },
  ]);
});
