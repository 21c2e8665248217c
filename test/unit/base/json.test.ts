import { jsonText, LongNumber, parseJson } from '../../../src/base/json';
import { parseJsonFile } from '../../../src/base/json-file';

const LONG = '9223372036854775807';

// Only text with a long number goes through the lossless parser, so each case runs with and without one.
describe.each(['1', LONG])('beside the number %s', (number) => {
  test.each([
    ['1.10', '1.1'],
    ['{"__proto__":{"a":1}}', '{"__proto__":{"a":1}}'],
    ['{"a":1,"b":2,"a":null}', '{"a":null,"b":2}'],
    ['{"b":1,"10":2,"2":3}', '{"2":3,"10":2,"b":1}'],
    ['{"isLosslessNumber":true,"toJSON":1}', '{"isLosslessNumber":true,"toJSON":1}'],
    ['"\\ud800\\u00e9"', '"\\ud800é"'],
  ])('%s is written again as %s', (given, written) => {
    expect(jsonText(parseJson(`[${given},${number}]`))).toBe(`[${written},${number}]`);
  });
});

test('a number keeps the digits that a double would lose', () => {
  const text = `[9007199254740991,9007199254740993,-${LONG},0.1000000000000000055]`;
  expect(parseJson(text)[0]).toBe(Number.MAX_SAFE_INTEGER);
  expect(jsonText(parseJson(text))).toBe(text);
  expect(jsonText([2n ** 63n, new LongNumber('-007.50')])).toBe('[9223372036854775808,-7.50]');
});

test('a file may have comments', () => {
  expect(parseJsonFile('/* a */ {"url": "http://b/*c*/" // d\n}', 'f')).toEqual({ url: 'http://b/*c*/' });
});

test.each([
  [' // nothing', 'f:1:12: this is not JSON: it is empty'],
  ['{"a":\n[1', 'f:2:3: this is not JSON: it ends early'],
  ['/* a\nb */ [1, /* c */ ]', 'f:2:18: this is not JSON: a comma comes before ]'],
  ["{\n'a': 1}", 'f:2:1: this is not JSON: strings need double quotes'],
  ['[null\u00a0]', 'f:1:6: this is not JSON: here is an unusual space; use a plain one'],
  ['{} /* open', "f:1:4: this is not JSON: '/* open' cannot stand here"],
])('the error in %j has its line and cause', (text, message) => {
  expect(() => parseJsonFile(text, 'f')).toThrow(expect.objectContaining({ code: 'INVALID_JSON', message }));
});

test('endless nesting is an error in the file, and not a crash', () => {
  expect(() => parseJsonFile('['.repeat(100_000), 'f', 7)).toThrow('f:7: the JSON is nested too deeply');
});
