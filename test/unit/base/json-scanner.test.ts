// JSON.parse and Node's UTF-8 check are the oracles.
import { isUtf8 } from 'node:buffer';
import { DataError } from '../../../src/base/errors';
import { JsonScanner } from '../../../src/base/json-scanner/scanner';
import { JsonToken, STRICT_JSON } from '../../../src/base/json-scanner/syntax';
import { Random, times } from '../../support/random';
import { damaged, randomJson } from '../../support/random-json';

const strict = new JsonScanner();

/** Puts the text between bytes that would change its meaning if they were read. */
function opened(text: string | Buffer, scanner = strict, after = '5"]}') {
  const bytes = Buffer.concat([Buffer.from('["'), Buffer.from(text), Buffer.from(after)]);
  scanner.reset(bytes, 2, bytes.length - after.length);
  return scanner;
}

function read(scanner: JsonScanner) {
  const token = scanner.readValue();
  if (token === JsonToken.String) return scanner.string();
  if (token <= JsonToken.True) return token === JsonToken.Null ? null : token === JsonToken.True;
  if (token < JsonToken.String) return scanner.double();
  const items = [];
  while (scanner.nextItem())
    items.push(token === JsonToken.Array ? read(scanner) : [scanner.name(), read(scanner)]);
  return token === JsonToken.Array ? items : Object.fromEntries(items);
}

function outcome(scanner: JsonScanner, work: (scanner: JsonScanner) => unknown = read) {
  try {
    const value = work(scanner);
    scanner.expectEnd();
    return value;
  } catch (error) {
    if (error instanceof DataError) return error;
    throw error;
  }
}

const skip = (scanner: JsonScanner) => scanner.skipValue();
const shown = (value) =>
  JSON.stringify(value, (_, item) => (typeof item === 'number' ? [item, 1 / item].join() : item));

function parsedNatively(bytes: Buffer) {
  try {
    return isUtf8(bytes) ? shown(JSON.parse(bytes.toString())) : 'bad';
  } catch {
    return 'bad';
  }
}

test('random and damaged texts are read, and skipped, as JSON.parse reads them', () => {
  const random = new Random(1);
  const texts = times(5000, (i) =>
    i % 4 ? damaged(randomJson(random), random) : Buffer.from(randomJson(random)),
  );
  const wrong = texts.filter((bytes) => {
    const after = random.pick(['5', '"', ']', '}', 'e']);
    const value = outcome(opened(bytes, strict, after));
    const skips = !(outcome(opened(bytes), skip) instanceof DataError);
    const expected = parsedNatively(bytes);
    return (value instanceof DataError ? 'bad' : shown(value)) !== expected || skips !== (expected !== 'bad');
  });
  expect(wrong.map(String)).toEqual([]);
  const bad = texts.filter((bytes) => parsedNatively(bytes) === 'bad').length;
  expect(bad).toBeGreaterThan(1500);
  expect(bad).toBeLessThan(3750);
});

test('a string must be valid UTF-8', () => {
  const edges = [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0];
  const firsts = [0x80, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4, 0xf5];
  const rests = [[], [0x80], [0x41], [0x80, 0xbf], [0x80, 0xc0]];
  const strings = firsts.flatMap((a) =>
    edges.flatMap((b) => rests.map((rest) => Buffer.from([34, a, b, ...rest, 34]))),
  );
  expect(strings.filter((bytes) => isUtf8(bytes) === outcome(opened(bytes)) instanceof DataError)).toEqual(
    [],
  );
});

test.each([
  ['-0', JsonToken.Integer, 0, 0],
  ['9007199254740991', JsonToken.Integer, 9007199254740991, 0],
  ['-9007199254740993', JsonToken.Integer, -9007199254740993n, 0],
  ['1.10', JsonToken.Decimal, 110, 2],
  ['0.12345678901234567890123', JsonToken.Decimal, 12345678901234567890123n, 23],
  ['-2.5E-4', JsonToken.Scientific, -25, 5],
  ['1e+400', JsonToken.Scientific, 1, -400],
])('%s stays exact', (text, token, unscaled, scale) => {
  const scanner = opened(text);
  expect([scanner.readValue(), String(scanner.unscaled()), scanner.scale()]).toEqual([
    token,
    String(unscaled),
    scale,
  ]);
});

test('names are compared by what they mean, and a skipped value gives its range', () => {
  const scanner = opened('{"i": 1, "ids": 2, "\\u0069d" : [ {"id": "]"} ] , "id": "é"}');
  const found: string[] = [];
  scanner.readValue();
  while (scanner.nextMember()) {
    const isWanted = scanner.nameIs(Buffer.from('id'));
    scanner.skipValue();
    if (isWanted) found.push(scanner.bytes.toString('utf8', scanner.valueStart, scanner.at));
  }
  expect(found).toEqual(['[ {"id": "]"} ]', '"é"']);
});

test.each([
  ['comments', '/* a */ [1, // b\n 2]', [1, 2]],
  ['singleQuotes', `{'a': 'it\\'s "b"'}`, { a: `it's "b"` }],
  ['unquotedNames', '{é_1: 1}', { é_1: 1 }],
  ['leadingZeros', '-007.5', -7.5],
  ['nonFiniteNumbers', '[NaN, +INF, -Infinity]', [NaN, Infinity, -Infinity]],
  ['anyEscape', '"\\q\\é"', 'qé'],
  ['controlCharacters', '"a\tb"', 'a\tb'],
])('%s is refused unless it is asked for', (option, text, value) => {
  expect(outcome(opened(text))).toBeInstanceOf(DataError);
  expect(outcome(opened(text, new JsonScanner({ ...STRICT_JSON, [option]: true })))).toEqual(value);
});

test.each([
  ['{"a": [1, 2}', "expected a comma or ], but found '}', at byte 11 of the JSON"],
  ['{"a": tru}', "expected a value, but found 'tru', at byte 6 of the JSON"],
  ['"ab', 'expected the end of the string, but the text ends, at byte 3 of the JSON'],
  ['['.repeat(100_000), 'arrays and objects nest more than 1000 levels deep, at byte 1000 of the JSON'],
  ['1'.repeat(1001), 'a number has 1001 digits, and the limit is 1000, at byte 0 of the JSON'],
])('error %# names the cause and the place', (text, message) => {
  expect(outcome(opened(text), skip)).toMatchObject({ code: 'MALFORMED_JSON', message });
});

test('skipping needs no stack, however deep the limit', () => {
  const scanner = new JsonScanner({ ...STRICT_JSON, maxDepth: 200_000 });
  expect(outcome(opened('[{"a":'.repeat(100_000) + 1 + '}]'.repeat(100_000), scanner), skip)).toBe(
    JsonToken.Array,
  );
});
