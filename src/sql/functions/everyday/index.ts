import type { FunctionFamily } from '../definition';
import { arithmetic } from './arithmetic';
import { comparisons } from './comparisons';
import { logic } from './logic';

/** In the order of the reference page. */
export const EVERYDAY_FAMILIES: readonly FunctionFamily[] = [arithmetic, comparisons, logic];
