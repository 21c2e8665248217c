// The commands that need no server.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUp } from '../../rig/processes';
import { DATE, MILLIS, record } from '../../support/avro';
import { folderWith, ROOT, tidemill } from '../../support/cli';

afterAll(cleanUp);

const ROW = record('Row', { id: 'int', day: DATE, at: MILLIS });
const within = (files: Record<string, string | object>) => ({
  cwd: folderWith({ 'row.avsc': ROW, ...files }),
});

describe('eval', () => {
  test.each([
    [['--zone', 'asia/tokyo', '--now', '2024-03-01T00:00Z', 'localtimestamp();'], '2024-03-01 09:00:00\n'],
    [
      ['--intervals', 'calendar', '--type', "DATE '2022-07-28' - DATE '2020-02-29'"],
      '2 years 4 months 29 days\tinterval\n',
    ],
    [['-1 + NULL'], 'NULL\n'],
  ])('%j', async (args, stdout) => {
    expect(await tidemill(['eval', ...args], { env: { TZ: 'America/Chicago' } })).toEqual({
      code: 0,
      stdout,
      stderr: '',
    });
  });

  test('with no expression it takes them line by line, and goes on after an error', async () => {
    const { code, stdout, stderr } = await tidemill(['eval'], { input: '1 + 1\n\nnope(1)\nSELECT 3' });
    expect([code, stdout, stderr]).toEqual([2, '2\n3\n', expect.stringContaining('UNRESOLVED_ROUTINE')]);
  });
});

test('a wrong command line exits with 2, and help with 0', async () => {
  expect(await tidemill(['chekc'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean check?'),
  });
  expect(await tidemill(['run', 'absent.yaml'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot read absent.yaml'),
  });
  expect(await tidemill(['test', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('cases:'),
  });
});

describe('check', () => {
  test('prints the columns and the code, and warns of lost precision', async () => {
    const options = within({
      'p.yaml': 'steps:\n  - set: { at: at + INTERVAL 1 MICROSECOND, secret: "\'hush\'" }',
    });
    const { code, stdout, stderr } = await tidemill(
      ['check', 'p.yaml', '--schema', 'row.avsc', '--explain'],
      options,
    );
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: .*'at'.*millis/)]);
    expect(stdout).toMatch(/^at +no +timestamp\nsecret +no +string\n[^]*function transform\(/m);
  });

  test('reports every problem at once, with its place and a suggestion', async () => {
    const text = `timezone: UTC
steps:
  - set:
      due: date_ad(day, 1)
      state: 'paid'
  - where: "due > day AND di = 1"
  - drop: [ta]
`;
    const { code, stderr } = await tidemill(
      ['check', 'p.yaml', '--schema', 'row.avsc'],
      within({ 'p.yaml': text }),
    );
    expect(code).toBe(2);
    expect(stderr.match(/^error: .*/gm)).toEqual([
      "error: p.yaml:1:1: there is no key 'timezone'. Did you mean timeZone?",
      expect.stringContaining('p.yaml:4:12: there is no function date_ad. Did you mean date_add?'),
      expect.stringContaining('p.yaml:5:15: there is no column paid.'),
      expect.stringContaining('p.yaml:7:12: there is no column ta.'),
    ]);
    expect(stderr).toContain(`For the text, write "'paid'".`);
  });

  test('a mistake in the schema file is shown at its line', async () => {
    const options = within({ 'p.yaml': 'steps: []', 'row.avsc': '{"type": "record",\n "fields": [],\n}' });
    const { stderr } = await tidemill(['check', 'p.yaml', '--schema', 'row.avsc'], options);
    expect(stderr).toBe('error: row.avsc:3:1: this is not JSON: a comma comes before }\n');
  });
});

test.each(['schemas/orders.avsc', 'examples/debezium/envelope.avsc'])(
  'init from %s gives a valid pipeline, and overwrites nothing',
  async (path) => {
    const options = { cwd: folderWith({ 'schemas/in.avsc': readFileSync(join(ROOT, path)) }) };
    expect((await tidemill(['init', 'schemas/in.avsc'], options)).code).toBe(0);
    expect(await tidemill(['check', 'pipeline.yaml'], options)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('_plus_30_days'),
    });
    expect(await tidemill(['init', 'schemas/in.avsc'], options)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('pipeline.yaml exists'),
    });
  },
);

describe('test', () => {
  test.each(['orders', 'functions', 'json-to-avro'])('the cases of the example %s pass', async (name) => {
    const result = await tidemill(['test', `examples/${name}/pipeline.yaml`], { cwd: ROOT });
    expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(/[23] passed, 0 failed/) });
  });

  test('a case for JSON may expect undeclared members, and null for a missing one', async () => {
    const cases = ['a', 'b'].map((tag) => ({ input: { n: 1, tag: 'a' }, output: { n: 1, note: null, tag } }));
    const cwd = folderWith({
      'p.yaml': { format: 'json', columns: 'n INT, note STRING' },
      'p.test.yaml': { cases },
    });
    const { stdout } = await tidemill(['test', 'p.yaml'], { cwd });
    expect(stdout).toMatch(/^ok +case 1\nFAIL +case 2.*\n +- tag: "b"\n +\+ tag: "a"\n\n1 passed/);
  });

  test('a case for JSON may expect a member of the wrong type to be bad', async () => {
    const cases = [{ input: { n: 'x' }, error: 'WRONG_JSON_TYPE' }];
    const cwd = folderWith({ 'p.yaml': { format: 'json', columns: 'n INT' }, 'p.test.yaml': { cases } });
    expect((await tidemill(['test', 'p.yaml'], { cwd })).stdout).toContain('1 passed, 0 failed');
  });

  const pipeline = {
    registry: { schema: 'row.avsc' },
    steps: [{ where: 'id > 0' }, { sql: 'SELECT datediff(current_date(), day) / (id - 9) AS age, day' }],
  };
  const given = (id: number) => `input: { id: ${id}, day: 2024-03-01, at: 0 }`;

  test('failures are shown as a diff', async () => {
    const cases = `now: 2024-03-11
cases:
  - { name: right, ${given(10)}, output: { age: 10, day: 2024/3/1 } }
  - { name: wrong, ${given(10)}, now: 2024-03-12, output: { age: 10, gone: 1 }, exact: true }
  - { ${given(0)}, output: {} }
  - { ${given(9)}, dropped: true }
  - { ${given(9)}, error: divide_by_zero }
`;
    const { code, stdout } = await tidemill(
      ['test', 'p.yaml'],
      within({ 'p.yaml': pipeline, 'p.test.yaml': cases }),
    );
    expect(code).toBe(1);
    expect(
      stdout
        .replace(/(BY_ZERO).*/, '$1')
        .split('\n')
        .map((line) => line.trim()),
    ).toEqual([
      'ok    right',
      'FAIL  wrong (p.test.yaml:4:5)',
      ...[
        '- age: 10',
        '+ age: 11',
        '- gone: 1',
        '+ gone: no such column',
        '- day: no such column',
        '+ day: "2024-03-01"',
      ],
      ...['FAIL  case 3 (p.test.yaml:5:5)', '- the record: written', '+ the record: dropped'],
      ...[
        'FAIL  case 4 (p.test.yaml:6:5)',
        '- the record: dropped',
        '+ the record: the error DIVIDE_BY_ZERO',
      ],
      ...['ok    case 5', '', '2 passed, 3 failed (- expected, + actual)', ''],
    ]);
  });

  test.each([
    [`cases:\n  - ${given(1)}`, 'p.test.yaml:2:5: cases[0] needs exactly one of output, dropped and error'],
    ['cases:\n  - { input: { id: 1 }, dropped: true }', "p.test.yaml:2:14: field 'day': it is missing"],
  ])('a case that is itself wrong exits with 2', async (cases, message) => {
    const result = await tidemill(['test', 'p.yaml'], within({ 'p.yaml': pipeline, 'p.test.yaml': cases }));
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
