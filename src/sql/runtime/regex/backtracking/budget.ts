// What backtracking may use in one call of a function. Steps are counted, not timed, so that a value passes or
// fails alike on every machine.
import { failData } from '../../../../base/errors';

const MAX_STEPS = 5 * 10 ** 7;
export const MAX_BYTES = 64 * 2 ** 20;

/** Reading an ASCII character in a run is one step. Slower work counts for more, so that steps bound the time. */
export const STEPS_PER_INSTRUCTION = 4;
export const STEPS_PER_LOOKUP = 8;
export const STEPS_PER_ALLOCATION = 40;

export function checkBudget(steps: number): void {
  if (steps > MAX_STEPS) tooMuch(`${MAX_STEPS} steps`);
}

export function checkMemory(bytes: number): void {
  if (bytes > MAX_BYTES) tooMuch(`${MAX_BYTES / 2 ** 20} MiB`);
}

function tooMuch(limit: string): never {
  return failData(
    'VALUE_TOO_LARGE',
    `the regular expression backtracks too much on this value; the limit is ${limit}`,
  );
}
