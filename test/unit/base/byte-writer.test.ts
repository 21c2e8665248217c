import { ByteReader } from '../../../src/base/byte-reader';
import { ByteWriter } from '../../../src/base/byte-writer';
import { Random } from '../../support/random';

// Bytes are moved as doubles, and these read as a signalling NaN, a quiet one with a payload, -0 and a subnormal.
const AWKWARD = ['010000000000f07f', 'efbeaddeff0ff8ff', '0000000000000080', '0100000000000000'];

test('a copy keeps every bit, at any length and alignment', () => {
  const random = new Random(1);
  const writer = new ByteWriter(16);
  // Enough rounds for V8 to optimise the loop, which is when a NaN might change.
  for (let round = 0; round < 20_000; round++) {
    const source = Buffer.alloc(1200, random.bytes(61));
    const [start, at] = [random.int(0, 15), random.int(0, 15)];
    const end = start + random.int(0, round % 10 === 0 ? 1100 : 80);
    source.write(random.pick(AWKWARD), start + 8 * random.int(0, 9), 'hex');
    writer.at = at;
    writer.copy(new ByteReader(source), start, end);
    expect(writer.written().toString('hex', at)).toBe(source.toString('hex', start, end));
  }
});
