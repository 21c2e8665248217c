// Spark's answers for these functions are in test/spark. Here they meet random and very large input.
import { compile } from '../../../src';
import { parseUri } from '../../../src/sql/runtime/uri';
import { record } from '../../support/avro';
import { Random, times } from '../../support/random';
import { errorOf, refusalOf } from './support';

const schema = record('Row', { a: 'string', b: 'string' });

function evaluatorOf(sql: string) {
  const job = compile([{ sql: `SELECT ${sql} AS v` }], { schema });
  return (a: string, b = '') => job.applyToObject({ a, b })!.v;
}

const textOf = (random: Random, pieces: readonly string[]) =>
  times(random.int(0, 12), () => random.pick(pieces)).join('');

describe('CSV', () => {
  const PIECES = [...'""",,\\ a1.-e\n\r\t#\0é😀', '||', '2020-01-02', '9'.repeat(20)];

  test.each([
    "'sep', ','",
    "'escape', '\"'",
    "'sep', ' '",
    "'quote', 'a', 'escape', '1'",
    "'quoteAll', 'true'",
  ])('what is written with %s is read back', (given) => {
    const options = `map(${given}, 'ignoreLeadingWhiteSpace', 'false', 'ignoreTrailingWhiteSpace', 'false')`;
    const roundTrip = evaluatorOf(
      `from_csv(to_csv(struct(a, b), ${options}), 'a STRING, b STRING', ${options})`,
    );
    const random = new Random(1);
    for (let i = 0; i < 150; i++) {
      const [a, b] = times(2, () => random.pick(PIECES) + textOf(random, PIECES));
      expect(roundTrip(a, b)).toEqual({ a, b });
    }
  });

  test.each([
    "'sep', '||'",
    "'escape', ''",
    "'quote', ','",
    "'unescapedQuoteHandling', 'STOP_AT_CLOSING_QUOTE'",
    "'unescapedQuoteHandling', 'SKIP_VALUE', 'ignoreLeadingWhiteSpace', 'true'",
  ])('no text fails with %s, and a malformed one is kept', (options) => {
    const fields = 'n INT, x FLOAT, m DECIMAL(5, 2), t TIMESTAMP, i INTERVAL DAY, _corrupt_record STRING';
    const corruptOf = evaluatorOf(`from_csv(a, '${fields}', map(${options}))._corrupt_record`);
    const random = new Random(2);
    for (let i = 0; i < 500; i++) {
      const text = `${textOf(random, PIECES)}x`;
      expect([null, text]).toContain(corruptOf(text));
    }
  });

  test('a huge field is read, and too many fields are refused', () => {
    const first = evaluatorOf("from_csv(a, 's STRING, m DECIMAL, n INT, x DOUBLE').s");
    for (const piece of ['"', '"\\', '" ', '0']) expect(first(`a,${piece.repeat(100_000)}`)).toBe('a');
    expect(first('a,1e999999999,,1e999999999')).toBe('a');
    expect(errorOf(() => first(','.repeat(1_000_000))).code).toBe('MALFORMED_CSV_RECORD');
  });

  test.each([
    ['from_csv', 'locale', 'de'],
    ['from_csv', 'unescapedQuoteHandling', 'BACK_TO_DELIMITER'],
    ['from_csv', 'charToEscapeQuoteEscaping', '^'],
    ['from_csv', 'singleVariantColumn', 'v'],
    ['to_csv', 'lineSep', ';'],
  ])('%s refuses %s by name', (name, option, value) => {
    const args = name === 'from_csv' ? "op, 'a INT'" : 'struct(op)';
    expect(refusalOf(`SELECT ${name}(${args}, map('${option}', '${value}')) AS v`)).toMatchObject({
      code: 'UNSUPPORTED_FEATURE',
      message: expect.stringContaining(`the option ${option}`),
    });
  });
});

describe('URLs', () => {
  test('the parts of a URL add up to it', () => {
    const pieces = [...'//?#@:[].-_%1aé ', 'http:', '//', '::', '%41', '1.2.3.4', '[::1]'];
    const random = new Random(3);
    const texts = times(5000, () => random.pick(['', 'http://']) + textOf(random, pieces));
    const parsed = texts
      .map((text) => ({ text, ...parseUri(text) }))
      .filter(({ path }) => path !== undefined);
    expect(parsed.length).toBeGreaterThan(500);
    for (const { text, scheme, authority = '', host = '', path, query, fragment } of parsed) {
      const slashes = /^([a-z][^:/?#]*:)?\/\//.test(text) ? '//' : '';
      const tail = (query === undefined ? '' : `?${query}`) + (fragment === undefined ? '' : `#${fragment}`);
      expect((scheme ? `${scheme}:` : '') + slashes + authority + path + tail).toBe(text);
      expect(authority).toContain(host);
    }
  });

  test.each(['a.', '1.', '1', '-', ':', '@', '%41', '[', '1:'])('a long run of %s is no host', (piece) => {
    const run = piece.repeat(300_000);
    expect(parseUri(`http://${run}_`)?.host).toBeUndefined();
    expect(parseUri(`http://[${run}]/`)).toBeNull();
  });
});
