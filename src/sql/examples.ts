// The examples in functions' definitions, which are also their first tests.
import { contextAt } from './context';
import { evaluate } from './evaluate';
import type { FunctionDefinition } from './functions/definition';
import { valueText } from './runtime/value-text';
import { UTC } from './runtime/zone';

/** 2024-05-06 07:08:09.123456 */
const CLOCK = 1_714_979_289_123_456;

export function runExample(sql: string, functions?: ReadonlyMap<string, FunctionDefinition>): string | null {
  const { type, value } = evaluate(sql, { zone: UTC, intervals: 'ansi', functions }, contextAt(CLOCK));
  return value === null ? null : valueText(value, type, UTC);
}
