// A matcher that backtracked without limit would not finish these tests, so they need no clock.
import { errorOf, valueOf } from './support';

const run = 'a'.repeat(20_000);

test.each([
  "op RLIKE '^(a+)+$'",
  "op RLIKE '(a*)*b'",
  "op RLIKE '^(a|aa)+\\\\b$'",
  "regexp_extract(op, '^((a+)+)$') <> ''",
  "op LIKE '%a%a%a%a%a%a%a%a%a%a%b%'",
  "op ILIKE '%_%_%_%_%_%_%_%_%_%_%b'",
])('%s ends on a value that is made to backtrack', (sql) => {
  expect(valueOf(sql, { op: `${run}!` })).toBe(false);
  expect(valueOf(sql, { op: `${run}!é\n` })).toBe(false);
});

test('searches that each read to the end are stopped', () => {
  let now = 0;
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => (now += 2500));
  try {
    expect(errorOf(() => valueOf("regexp_count(op, 'a')", { op: run.repeat(5) })).code).toBe(
      'VALUE_TOO_LARGE',
    );
    // However slow the machine, a short value never meets the deadline.
    expect(valueOf("regexp_count(op, 'a*b|a')", { op: 'a'.repeat(500) })).toBe(500);
  } finally {
    clock.mockRestore();
  }
});

test.each([
  'repeat(op, n)',
  'space(n)',
  "lpad(op, n, 'x')",
  'rpad(binary(op), n)',
  "replace(op, 'a', op)",
  "regexp_replace(op, 'a', op)",
  "array_join(split(op, ''), op)",
  "format_string('%' || n || 's', op)",
  'format_number(1, n)',
  'array_repeat(1, n)',
  'array_repeat(op, 100000)',
  'array_insert(tags, -n, op)',
  'sequence(1, n)',
  'levenshtein(op, op)',
  "op LIKE '%' || replace(op, 'aa', 'a_') || 'b%'",
  "op RLIKE repeat('a{1000}', 10)",
])('%s fails the record rather than the thread', (sql) => {
  const { code, message } = errorOf(() => valueOf(sql, { op: run, n: 2_000_000_000 }));
  expect(code).toBe('VALUE_TOO_LARGE');
  expect(message).toContain('the limit is');
});
