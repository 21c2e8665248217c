// Limits that keep one record from using up a thread's memory or time. Spark has no such limits.
import { failData } from '../../base/errors';
import type { Value } from '../types';

/** The longest string or binary value that a function may make, in UTF-16 units or bytes. */
const MAX_RESULT_LENGTH = 2 ** 24;
/** The longest array that a function such as sequence or array_repeat may make. */
export const MAX_RESULT_ELEMENTS = 2 ** 20;
/** The limit on work that grows as the product of two lengths, such as a pattern's and a value's. */
export const MAX_STEPS = 10 ** 8;

export function checkLength(length: number): void {
  if (length <= MAX_RESULT_LENGTH) return;
  failData(
    'VALUE_TOO_LARGE',
    `the result would have a length of ${length}; the limit is ${MAX_RESULT_LENGTH}`,
  );
}

export function checkElements(count: number): void {
  if (count <= MAX_RESULT_ELEMENTS) return;
  failData('VALUE_TOO_LARGE', `the array would have ${count} elements; the limit is ${MAX_RESULT_ELEMENTS}`);
}

export function checkSteps(steps: number, what: string): void {
  if (steps <= MAX_STEPS) return;
  failData('VALUE_TOO_LARGE', `${what} could take ${steps} steps on this value; the limit is ${MAX_STEPS}`);
}

/** Roughly the bytes that a value takes once it is written out. */
export function writtenLength(value: Value): number {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value.length + 1;
  if (value instanceof Map) return writtenLength([...value]);
  return Array.isArray(value) ? value.reduce<number>((sum, item) => sum + writtenLength(item), 1) : 1;
}

/** Like `writtenLength`, but quick: it looks only one level into a value. */
export function roughLength(value: Value): number {
  const lengthOf = (item: Value): number =>
    typeof item === 'string' || Array.isArray(item) || Buffer.isBuffer(item)
      ? item.length + 1
      : item instanceof Map
        ? item.size + 1
        : 1;
  return Array.isArray(value)
    ? value.reduce<number>((sum, item) => sum + lengthOf(item), 1)
    : lengthOf(value);
}
