import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canonicalForm, fingerprint } from '../../../../src/formats/avro/fingerprint';
import { parseSchema } from '../../../../src/formats/avro/parse-schema';
import { describeShared } from '../../../support/shared';

describeShared('avro-files', (folder) => {
  test("canonical forms and fingerprints are those of Avro's own tests", () => {
    const text = readFileSync(join(folder, 'schema-tests.txt'), 'utf8');
    const cases = [
      ...text.matchAll(/^<<INPUT(?: (.*)|\n([^]*?)\nINPUT)\n<<canonical (.*)(?:\n<<fingerprint (.*))?/gm),
    ];
    expect(cases).toHaveLength(text.match(/^<<INPUT/gm)!.length);
    for (const [, line, block, canonical, print] of cases) {
      const schema = parseSchema(line ?? block);
      expect(canonicalForm(schema)).toBe(canonical);
      if (print) expect(String(fingerprint(schema).readBigInt64LE())).toBe(print);
    }
  });

  test('a single-object message starts with the fingerprint of its schema', () => {
    const schema = parseSchema(readFileSync(join(folder, 'test_schema.avsc'), 'utf8'));
    expect(readFileSync(join(folder, 'test_message.bin')).subarray(2, 10)).toEqual(fingerprint(schema));
  });
});
