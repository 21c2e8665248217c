import { arithmetic } from './arithmetic';
import { clock } from './clock';
import { comparisons } from './comparisons';
import { dateArithmetic } from './date-arithmetic';
import type { FunctionFamily } from './definition';
import { logic } from './logic';

/** In the order of the reference page. */
export const FAMILIES: readonly FunctionFamily[] = [dateArithmetic, clock, arithmetic, comparisons, logic];
