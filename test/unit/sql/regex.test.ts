// The backtracking matcher. Its answers are held against Spark's in test/spark/regex.jsonl.
import { DataError } from '../../../src/base/errors';
import { backtrackingRegex } from '../../../src/sql/runtime/regex/backtracking/backtracking-regex';
import { Frame, Stack } from '../../../src/sql/runtime/regex/backtracking/stack';
import { parsePattern } from '../../../src/sql/runtime/regex/java-syntax';
import { linearRegex } from '../../../src/sql/runtime/regex/linear-regex';
import { Regex } from '../../../src/sql/runtime/regex/regex';
import { Random, times } from '../../support/random';
import { errorOf, refusalOf, valueOf } from './support';

const raw = String.raw;

function spansOf(regex, text: string) {
  const spans: number[][] = [];
  for (const matches = regex.matchesIn(text); matches.find();) spans.push([matches.start(), matches.end()]);
  return spans;
}

test('both engines find the same matches', () => {
  const random = new Random(1);
  const atoms = raw`a a b . [^a] \w \s é 😀 \b \B ^ $ (?m:^) (?m:$)`.split(' ');
  const counts = ['', '', '', '*', '+', '?', '*?', '+?', '??', '{2}', '{1,3}', '{0,2}?'];
  const part = (depth) =>
    (depth > 0 && random.chance(0.3) ? `(${alternatives(depth - 1)})` : random.pick(atoms)) +
    random.pick(counts);
  const alternatives = (depth) =>
    times(random.int(1, 2), () => times(random.int(1, 3), () => part(depth)).join('')).join('|');
  let compared = 0;
  while (compared < 120) {
    const pattern = parsePattern(alternatives(2));
    const linear = linearRegex(pattern, false);
    if (!linear) continue;
    const text = times(random.int(0, 10), () => random.pick([...'aaab é😀\u0301\r\n'])).join('');
    const found = spansOf(backtrackingRegex(pattern), text);
    expect([pattern.text, text, found]).toEqual([pattern.text, text, spansOf(linear, text)]);
    compared++;
  }
});

test('any text is a pattern that runs, or is refused', () => {
  const random = new Random(2);
  const pieces = [
    ...raw`( ) ( ) [ ] { } ? * + | ^ $ - && \ , < > = ! : # a b 1 0 . 😀 {2} (?= (?<= (?<! (?> (?<n>`.split(
      ' ',
    ),
    ...raw`(?x) (?i) (?c) (?d) \1 \k<n> \G \R \X \b{g} \Q \E \x \u \c \N \p \p{InGreek}`.split(' '),
    ' ',
    '\n',
  ];
  const outcomes = times(1500, () => {
    const pattern = times(random.int(1, 7), () => random.pick(pieces)).join('');
    try {
      spansOf(new Regex(pattern), 'ab😀a\r\n1');
      return 'ran';
    } catch (error) {
      return error instanceof DataError ? error.code : `${pattern}: ${error}`;
    }
  });
  const expected = ['ran', 'INVALID_PARAMETER_VALUE', 'UNSUPPORTED_FEATURE'];
  expect(outcomes.filter((outcome) => !expected.includes(outcome))).toEqual([]);
  expect(outcomes.filter((outcome) => outcome === 'ran').length).toBeGreaterThan(150);
});

test.each([
  [raw`\b(\w+) \1\b`, 5000],
  ['(?<=[a-z])(?=[A-Z])', 5000],
  [raw`(?<=\w+=)\d+`, 5000],
  ['^((?!END).)*$', 1],
  ['(.*?)(?=END)', 0],
])('%s stays within the budget on 200 kB', (pattern, count) => {
  const op = 'the the quick fox has userId=1234, too. '.repeat(5000);
  expect(valueOf(`regexp_count(op, r'${pattern}')`, { op })).toBe(count);
});

test('a loop does not try again where it has failed', () => {
  const op = `${'several words '.repeat(20)}!`;
  expect(valueOf(raw`regexp_extract(op, r'^(\w*\s?)*$', 0)`, { op })).toBe('');
});

test('the stack and the memory of failures share 64 MiB', () => {
  const stack = new Stack();
  stack.reserve(63 * 2 ** 20);
  const error = errorOf(() => times(100_000, () => stack.push(Frame.Resume, 0, 0, 0)));
  expect(error.message).toContain('the limit is 64 MiB');
  expect(stack.frames.byteLength).toBe(2 ** 20);
});

test.each([
  ['one search', raw`(a|a)*\1b`, 'a'.repeat(50)],
  ['many short searches', 'a(?=a*+$)', 'a'.repeat(2000)],
])('the last million steps run out in %s', (_, pattern, text) => {
  const matches = new Regex(pattern).matchesIn(text, { steps: 49_000_000 });
  expect(errorOf(() => times(text.length, () => matches.find())).code).toBe('VALUE_TOO_LARGE');
});

test.each([
  [
    'all pairs together',
    raw`str_to_map(op, ',', '(?=\\p{L}*+:)')`,
    times(100, (i) => 'é'.repeat(1000) + i).join(),
    '50000000 steps',
  ],
  ['groups that overlap', raw`regexp_extract_all(op, '(?=(a*+))')`, 'a'.repeat(7000), '16777216'],
])('there is a limit on %s', (_, sql, op, limit) => {
  const { code, message } = errorOf(() => valueOf(sql, { op }));
  expect(code).toBe('VALUE_TOO_LARGE');
  expect(message).toContain(`the limit is ${limit}`);
});

test.each([
  ['INVALID_PARAMETER_VALUE', 'no plain limit', '(?<=(a|bc)+)d'],
  ['INVALID_PARAMETER_VALUE', 'no earlier group is named x', raw`\k<x>(?<x>a)`],
  ['INVALID_PARAMETER_VALUE', "no property is named 'InAtlantis'", raw`\p{InAtlantis}`],
  ['INVALID_PARAMETER_VALUE', "no character is named 'X'", raw`\N{X}`],
  ['UNSUPPORTED_FEATURE', 'nothing after it', '[a&&]'],
  ['UNSUPPORTED_FEATURE', '100 levels', '(?='.repeat(101)],
  ['UNSUPPORTED_FEATURE', '10000 characters', 'a'.repeat(10_001)],
  ['UNSUPPORTED_FEATURE', 'large classes', raw`\pL`.repeat(1000)],
])('%s says "%s", for a constant and for a column', (code, words, pattern) => {
  const errors = [
    refusalOf(`SELECT split(op, r'${pattern}') AS a`),
    errorOf(() => valueOf("split('a', op)", { op: pattern })),
  ];
  for (const error of errors) {
    expect(error.code).toBe(code);
    expect(error.message).toContain(words);
  }
});
