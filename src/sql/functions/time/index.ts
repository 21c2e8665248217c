import type { FunctionFamily } from '../definition';
import { clock } from './clock';
import { constructors } from './constructors';
import { dateArithmetic } from './date-arithmetic';
import { epoch } from './epoch';
import { fields } from './fields';
import { formatting } from './formatting';
import { reading } from './reading';
import { truncation } from './truncation';
import { zones } from './zones';

/** In the order of the reference page. */
export const TIME_FAMILIES: readonly FunctionFamily[] = [
  dateArithmetic,
  clock,
  fields,
  truncation,
  constructors,
  epoch,
  zones,
  formatting,
  reading,
];
