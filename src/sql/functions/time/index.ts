import type { FunctionFamily } from '../definition';
import { clock } from './clock';
import { dateArithmetic } from './date-arithmetic';

/** In the order of the reference page. */
export const TIME_FAMILIES: readonly FunctionFamily[] = [dateArithmetic, clock];
