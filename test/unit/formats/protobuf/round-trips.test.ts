// Random schemas and values, against Buf's runtime and avsc. PROTOBUF_ROUNDS sets how many.
import { fromBinary, toBinary, type DescMessage } from '@bufbuild/protobuf';
import { reflect } from '@bufbuild/protobuf/reflect';
import { ByteReader } from '../../../../src/base/byte-reader';
import { ByteWriter } from '../../../../src/base/byte-writer';
import { DataError } from '../../../../src/base/errors';
import { DEFAULT_FORMAT as avro } from '../../../../src/formats';
import { UTC } from '../../../../src/sql/runtime/zone';
import { avroType } from '../../../support/avro';
import { base64Of, bufMessage } from '../../../support/protobuf';
import { Random, times } from '../../../support/random';
import { columnsOf, randomMessage, randomProto } from '../../../support/random-protobuf';
import { job, protobuf } from './run';

const SEEDS = times(Number(process.env.PROTOBUF_ROUNDS ?? 8), (seed) => seed);

const columns = (type: DescMessage, body: Buffer) => columnsOf(reflect(type, fromBinary(type, body)));

/** Two messages end to end are one, in which the later overrides and extends the earlier. */
function randomBody(random: Random, type: DescMessage) {
  return Buffer.concat(times(random.int(1, 3), () => toBinary(type, randomMessage(random, type).message)));
}

test.each(SEEDS)('values are read, moved, dropped and written as Buf reads them (seed %i)', (seed) => {
  const random = new Random(seed);
  const text = randomProto(random);
  const type = bufMessage(text);
  const schema = protobuf.parse(text);
  expect(protobuf.parse(base64Of(text)).text()).toBe(schema.text());
  expect(protobuf.parse(schema.text()).text()).toBe(schema.text());

  const [dropped, copied] = random.shuffled(type.fields).map(({ name }) => name);
  const passing = job(schema, []);
  const editing = job(schema, [
    { set: { copy: copied, again: `element_at(array(${copied}), 1)` } },
    { drop: [dropped] },
  ]);
  const edited = protobuf.parse(editing.output.text());
  const editedType = bufMessage(edited.text());
  expect(edited.isSameAs(editing.output)).toBe(true);
  expect(
    editing.output
      .successorOf(edited, { isOlder: false, addsOptionalColumns: false, keepsColumn: () => false })
      .isSameAs(edited),
  ).toBe(true);
  for (const body of times(5, () => randomBody(random, type))) {
    const expected = columns(type, body);
    expect(schema.decode(new ByteReader(body))).toEqual(expected);
    expect(passing.run(body)).toEqual(body);

    const writer = new ByteWriter(8);
    schema.encode(schema.decode(new ByteReader(body), UTC), writer, UTC);
    expect(columns(type, writer.written())).toEqual(expected);

    const result = editing.run(body);
    const kept = { ...expected, [dropped]: undefined, copy: expected[copied] };
    expect(fromBinary(editedType, result).$unknown).toBeUndefined();
    expect({ ...columns(editedType, result), again: undefined }).toEqual(kept);
    expect(edited.decode(new ByteReader(result))).toEqual({ ...kept, again: expected[copied] });
  }
});

test.each(SEEDS)('values go to Avro and back (seed %i)', (seed) => {
  const random = new Random(1000 + seed);
  const text = randomProto(random, true);
  const type = bufMessage(text);
  const toAvro = job(text, [], { outputFormat: avro });
  const avsc = avroType(JSON.parse(toAvro.output.text()));
  const back = job(toAvro.output, [], { outputFormat: protobuf });
  const backType = bufMessage(back.output.text());
  for (const body of times(5, () => randomBody(random, type))) {
    const result = back.run(avsc.toBuffer(avsc.fromBuffer(toAvro.run(body))));
    expect(fromBinary(backType, result).$unknown).toBeUndefined();
    expect(back.output.decode(new ByteReader(result))).toEqual(columns(type, body));
  }
});

test.each(SEEDS)('damaged bytes give a bad record, or an output that can be read (seed %i)', (seed) => {
  const random = new Random(2000 + seed);
  const text = randomProto(random);
  const type = bufMessage(text);
  const { run, output } = job(text, [{ set: { copy: 'f0', all: 'array(struct(*))' } }, { drop: ['f1'] }]);
  const outcomes = times(60, () => {
    const body = randomBody(random, type);
    times(
      random.int(1, 3),
      () => (body[random.int(0, body.length)] = random.pick([0, 0x80, 0xff, random.int(0, 255)])),
    );
    let result;
    try {
      result = run(random.chance(0.2) ? body.subarray(0, random.int(0, body.length)) : body);
    } catch (error) {
      if (error instanceof DataError) return 'bad';
      throw error;
    }
    output.decode(new ByteReader(result));
    return 'good';
  });
  expect(outcomes).toContain('bad');
});
