import type { FunctionFamily } from '../definition';
import { access } from './access';
import { arithmetic } from './arithmetic';
import { arraySets } from './array-sets';
import { arrays } from './arrays';
import { bits } from './bits';
import { comparisons } from './comparisons';
import { conditionals } from './conditionals';
import { conversions } from './conversions';
import { encodings } from './encodings';
import { formatting } from './formatting';
import { hashes } from './hashes';
import { joining } from './joining';
import { kafka } from './kafka';
import { logic } from './logic';
import { maps } from './maps';
import { math } from './math';
import { patterns } from './patterns';
import { rounding } from './rounding';
import { searching } from './searching';
import { strings } from './strings';

/** In the order of the reference page. */
export const EVERYDAY_FAMILIES: readonly FunctionFamily[] = [
  arithmetic,
  comparisons,
  logic,
  conditionals,
  conversions,
  rounding,
  math,
  bits,
  strings,
  joining,
  searching,
  patterns,
  formatting,
  encodings,
  hashes,
  access,
  arrays,
  arraySets,
  maps,
  kafka,
];
