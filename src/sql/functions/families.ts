import type { FunctionFamily } from './definition';
import { EVERYDAY_FAMILIES } from './everyday';
import { TIME_FAMILIES } from './time';

export const FAMILIES: readonly FunctionFamily[] = [...TIME_FAMILIES, ...EVERYDAY_FAMILIES];
