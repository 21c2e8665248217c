import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import avsc from 'avsc';
import { cleanUp } from '../../rig/processes';
import { DATE, day, MICROS, plain, record } from '../../support/avro';
import { folderWith, ROOT, startTidemill, tidemill } from '../../support/cli';
import { times } from '../../support/random';
import { describeShared } from '../../support/shared';

afterAll(cleanUp);

const ROW = record('Row', { id: 'int', day: DATE });
const STEPS = {
  steps: [{ where: 'id % 2 = 0' }, { set: { due: 'date_add(day, 1)', ratio: '10 / (id - 5000)' } }],
};
const parseLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

async function collect(stream) {
  const items = [];
  await once(
    stream.on('data', (item) => items.push(item)),
    'end',
  );
  return items;
}

async function container(values: unknown[], codec = 'null') {
  const encoder = new avsc.streams.BlockEncoder(ROW as avsc.Schema, { codec, blockSize: 2000 });
  for (const value of values) encoder.write(value);
  return Buffer.concat(await collect(encoder.end()));
}

const rows = (count: number) => times(count, (id) => ({ id, day: id }));
const readWithAvsc = async (path: string) => plain(await collect(avsc.createFileDecoder(path)));

test.each(['null', 'deflate'])('a container in %s gives one that avsc reads', async (codec) => {
  const cwd = folderWith({ 'p.yaml': STEPS, 'in.avro': await container(rows(5000), codec) });
  expect(await tidemill(['apply', 'p.yaml', 'in.avro', '-o', 'out.avro'], { cwd })).toMatchObject({
    code: 0,
    stdout: '',
  });
  expect(await readWithAvsc(join(cwd, 'out.avro'))).toEqual(
    times(2500, (i) => ({ id: 2 * i, day: 2 * i, due: 2 * i + 1, ratio: 10 / (2 * i - 5000) })),
  );
  expect(avsc.extractFileHeader(join(cwd, 'out.avro')).meta['avro.codec']).toBe(codec);
});

test.each([
  [
    'a failing expression',
    (bytes: Buffer) => bytes,
    /in\.avro, record 5001: column 'ratio': .*DIVIDE_BY_ZERO/,
  ],
  [
    'a file that is cut short',
    (bytes: Buffer) => bytes.subarray(0, 9000),
    /in\.avro, before byte 9000: the file ends early/,
  ],
  [
    'a damaged block',
    (bytes: Buffer) => Buffer.concat([bytes.subarray(0, 5000), bytes.subarray(5001)]),
    /sync marker/,
  ],
])('%s leaves the old output as it was', async (_, damage, message) => {
  const cwd = folderWith({
    'p.yaml': STEPS,
    'in.avro': damage(await container(rows(6000))),
    'out.avro': 'old',
  });
  expect(await tidemill(['apply', 'p.yaml', 'in.avro', '-o', 'out.avro'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
  expect([readdirSync(cwd).sort(), readFileSync(join(cwd, 'out.avro'), 'utf8')]).toEqual([
    ['in.avro', 'out.avro', 'p.yaml'],
    'old',
  ]);
});

test('it streams, and a signal leaves no half-written output', async () => {
  const cwd = folderWith({ 'p.yaml': STEPS });
  const child = startTidemill(['apply', 'p.yaml', '-', '-o', 'out.jsonl'], { cwd });
  child.process.stdin!.write(await container(rows(100)));
  await child.until('it has written', () =>
    readdirSync(cwd).some((name) => name.startsWith('.') && readFileSync(join(cwd, name)).length > 0),
  );
  await child.kill('SIGTERM');
  expect(readdirSync(cwd)).toEqual(['p.yaml']);
});

test('under onError: skip, it goes on after a failing record', async () => {
  const cwd = folderWith({
    'p.yaml': { ...STEPS, onError: 'skip' },
    'in.avro': await container(rows(5003).slice(4998)),
  });
  const { code, stdout, stderr } = await tidemill(['apply', 'p.yaml', 'in.avro'], { cwd });
  expect([code, parseLines(stdout).map(({ id }) => id), stderr]).toEqual([
    0,
    [4998, 5002],
    expect.stringContaining('skipped in.avro, record 3'),
  ]);
});

test('a reader that closes the pipe is no failure', async () => {
  const cwd = folderWith({ 'p.yaml': { steps: [] }, 'in.avro': await container(rows(100_000)) });
  const child = startTidemill(['apply', 'p.yaml', 'in.avro'], { cwd });
  await once(child.process.stdout!, 'data');
  child.process.stdout!.destroy();
  expect([await child.exited, child.stderr]).toEqual([0, '']);
});

describe('JSON lines', () => {
  const schema = record('Row', {
    day: DATE,
    at: MICROS,
    big: 'long',
    price: { type: 'bytes', logicalType: 'decimal', precision: 20, scale: 2 },
  });
  const LINE =
    '{"day":"2024-03-01","at":"2024-03-01T14:30:00+01:00","big":9007199254740993,"price":12345678901234567.89}\n';
  const apply = (input: string | Buffer) =>
    tidemill(['apply', 'p.yaml', '-', '--schema', 's.avsc'], {
      input,
      cwd: folderWith({ 'p.yaml': 'timeZone: Europe/Paris', 's.avsc': schema }),
    });

  test('are read as people write them, and keep every digit', async () => {
    const forms = [
      LINE.replace('T14:30:00+01:00', ' 14:30'),
      LINE.replace('14:30:00+01:00', '13:30Z').replace('2024-03-01"', '2024/3/1"'),
      LINE.replace('"2024-03-01"', String(day('2024-03-01'))).replace(/(9007\d+)/, '"$1"'),
    ];
    const input = Buffer.from(`\ufeff${forms.join('\n')}`.replaceAll('\n', '\r\n').trimEnd(), 'utf16le');
    expect(await apply(input)).toEqual({ code: 0, stdout: LINE.repeat(3), stderr: '' });
  });

  test.each([
    [
      LINE.replace('2024-03-01"', '01/03/2024"'),
      "standard input:2: field 'day': '01/03/2024' is not a date; write the year first",
    ],
    [LINE.replace('"big"', '"bog"'), "standard input:2: the schema has no field 'bog'. Did you mean big?"],
    [LINE.replace('"day"', '“day”'), 'standard input:2:2: this is not JSON: “ is a curly quote'],
    ['[\n', 'standard input:2: write each record on one line of its own'],
  ])('%j is refused at its line, after the lines before it', async (line, message) => {
    expect(await apply(LINE + line)).toEqual({
      code: 1,
      stdout: LINE,
      stderr: expect.stringContaining(message),
    });
  });
});

test('the Debezium example gives change events that an old reader still reads', async () => {
  const cwd = join(ROOT, 'examples/debezium');
  const output = join(folderWith({}), 'out.avro');
  await tidemill(['apply', 'pipeline.yaml', 'changes.jsonl', '--schema', 'envelope.avsc', '-o', output], {
    cwd,
  });
  const [march1, march31] = [day('2024-03-01'), day('2024-03-31')];
  expect(await readWithAvsc(output)).toMatchObject([
    { op: 'c', before: null, after: { due_date: march1 } },
    { op: 'u', before: { due_date: march1 }, after: { due_date: march31 } },
    { op: 'd', before: { due_date: march31 }, after: null },
  ]);
  const original = JSON.parse(readFileSync(join(cwd, 'envelope.avsc'), 'utf8'));
  expect(avsc.extractFileHeader(output).meta['avro.schema']).toMatchObject({
    'connect.name': original['connect.name'],
    fields: [{}, { type: ['null', 'shop.public.invoices.Value'] }, ...original.fields.slice(2)],
  });
  expect(await collect(avsc.createFileDecoder(output, { readerSchema: original }))).toHaveLength(3);
});

describeShared('avro-files', (folder) => {
  test.each(readdirSync(folder).filter((name) => name.endsWith('.avro')))(
    '%s is read, and written again',
    async (name) => {
      const cwd = folderWith({ 'p.yaml': { steps: [{ sql: 'SELECT *' }] } });
      await tidemill(['apply', 'p.yaml', join(folder, name), '-o', 'copy.avro'], { cwd });
      const values = parseLines((await tidemill(['apply', 'p.yaml', 'copy.avro'], { cwd })).stdout);
      const expected = name.startsWith('weather')
        ? parseLines(readFileSync(join(folder, 'weather.json'), 'utf8'))
        : await readWithAvsc(join(folder, name));
      const inOrder = (all: unknown[]) => all.map((value) => JSON.stringify(value)).sort();
      expect(inOrder(values)).toEqual(inOrder(expected));
    },
  );
});

test('each line is a value under format: json, and a bad one is skipped', async () => {
  const pipeline = {
    format: 'json',
    columns: 'day DATE',
    steps: [{ set: { due: 'day + 1' } }],
    onError: 'skip',
  };
  const cwd = folderWith({
    'p.yaml': pipeline,
    'in.jsonl': '{"p":1.10,"day":"2024-02-28"}\n{"day":\n\n{}\n',
  });
  expect(await tidemill(['apply', 'p.yaml', 'in.jsonl'], { cwd })).toMatchObject({
    code: 0,
    stdout: '{"p":1.10,"day":"2024-02-28","due":"2024-02-29"}\n{"due":null}\n',
    stderr: expect.stringContaining('skipped in.jsonl:2: '),
  });
});
