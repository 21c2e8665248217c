// The parts of the interfaces that no format or step uses yet: another format's columns, and a record's other parts.
import { ByteReader } from '../../../src/base/byte-reader';
import { js, Program } from '../../../src/base/code';
import { failData } from '../../../src/base/errors';
import { MemorySink } from '../../../src/compiler/memory-sink';
import { assemble, compileTransform } from '../../../src/compiler/transform';
import { DEFAULT_FORMAT } from '../../../src/formats';
import type { Schema } from '../../../src/formats/format';
import { contextAt } from '../../../src/sql/context';
import { planSteps } from '../../../src/sql/planner';
import { UTC } from '../../../src/sql/runtime/zone';
import { locateSteps } from '../../../src/sql/steps';
import { input, type InputColumn } from '../../../src/sql/tree';
import { STRING } from '../../../src/sql/types';
import { expandStruct } from '../../../src/sql/typing/structs';
import { avroType, plain } from '../../support/avro';

const SETTINGS = { zone: UTC, intervals: 'ansi' } as const;
const stepsOf = (sql: string) => locateSteps([{ sql }], []);

/** A line of text with commas, as the string columns `name` and `day`. */
function commaSeparated() {
  const reader = (program: Program) => {
    const column = (name: string, index: number): InputColumn => ({
      ...{ name, type: STRING, nullable: false },
      value: () => js`cells[${index}]`,
      isNull: () => js`false`,
      fields: () => undefined,
    });
    const columns = ['name', 'day'].map(column);
    const row = { ...column('', 0), type: { kind: 'struct', fields: columns }, fields: () => columns };
    const split = (bytes: ByteReader) => bytes.text(bytes.end - bytes.at).split(',');
    const scan = () => js`const cells = ${program.bind(split)}(reader);`;
    return { variants: [{ row, scan, warnings: () => [] }], warnings: [] };
  };
  const schema = { reader, under: () => schema, evolution: () => ({ addColumn: () => false }) };
  return schema as unknown as Schema;
}

test("a writer encodes the columns of another format's reader, with no code for the pair", () => {
  const steps = stepsOf("SELECT *, date_add(day, 1) AS next WHERE name != 'skipped'");
  const transform = compileTransform(commaSeparated(), steps, SETTINGS, { outputFormat: DEFAULT_FORMAT });
  const output = avroType(JSON.parse(transform.outputSchema.text()));
  const resultsOf = (line: string) =>
    new MemorySink()
      .resultsOf(transform.build(), new ByteReader(Buffer.from(line)), contextAt(0))
      .map(({ value }) => plain(output.fromBuffer(value)));
  expect(resultsOf('Ada,1970-01-31')).toEqual([{ name: 'Ada', day: '1970-01-31', next: 31 }]);
  expect(resultsOf('skipped,1970-01-31')).toEqual([]);
  expect(() => resultsOf('Ada,soon')).toThrow(/^column 'next': /);
});

test("a plan's key, headers, timestamp and partition reach the sink", () => {
  const program = new Program();
  const schema = commaSeparated();
  const reader = schema.reader(program, true);
  const [variant] = reader.variants;
  const sql =
    'SELECT CAST(name AS BINARY) AS key, unix_millis(CAST(day AS TIMESTAMP)) AS time, length(name) AS size';
  const { emit, operators, errors } = planSteps(stepsOf(sql), expandStruct(input(variant.row!)), SETTINGS);
  const [key, timestamp, partition] = emit.value.fields.map(({ expr }) => expr);
  const plan = {
    operators,
    errors,
    emit: { ...emit, key, timestamp, partition, headers: [{ name: 'who"', value: key }] },
  };
  const transform = assemble(
    program,
    schema,
    reader,
    [{ input: variant, plan }],
    DEFAULT_FORMAT,
    SETTINGS,
  ).build();
  expect(
    new MemorySink().resultsOf(transform, new ByteReader(Buffer.from('Ada,1970-01-02')), contextAt(0)),
  ).toMatchObject([
    { key: Buffer.from('Ada'), headers: [['who"', Buffer.from('Ada')]], timestamp: 86_400_000, partition: 3 },
  ]);
});

test("the memory sink keeps all of an input's results, or none", () => {
  const sink = new MemorySink();
  const add = (texts: string[]) =>
    sink.add(
      (_reader, out) => {
        for (const text of texts) {
          out.begin().raw(Buffer.from(text));
          if (text === 'bad') failData('BAD', 'bad');
          out.end();
        }
      },
      new ByteReader(Buffer.alloc(0)),
      contextAt(0),
    );
  add(['a', 'bb']);
  expect(() => add(['c', 'bad'])).toThrow('bad');
  add(['d']);
  expect(sink.records().map(({ value }) => String(value))).toEqual(['a', 'bb', 'd']);
});
