// The examples in functions' definitions, which are also their first tests.
import { contextAt } from './context';
import { evaluate } from './evaluate';
import { valueText } from './runtime/value-text';
import { UTC } from './runtime/zone';
import type { SqlSettings } from './typing/settings';

/** 2024-05-06 07:08:09.123456 */
const CLOCK = 1_714_979_289_123_456;

export function runExample(
  sql: string,
  settings: Pick<SqlSettings, 'functions' | 'timeType'> = {},
): string | null {
  const { type, value } = evaluate(sql, { ...settings, zone: UTC, intervals: 'ansi' }, contextAt(CLOCK));
  return value === null ? null : valueText(value, type, UTC);
}
