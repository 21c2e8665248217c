import { access } from './collections/access';
import { arraySets } from './collections/array-sets';
import { arrays } from './collections/arrays';
import { maps } from './collections/maps';
import type { FunctionFamily } from './definition';
import { comparisons } from './logic/comparisons';
import { conditionals } from './logic/conditionals';
import { logic } from './logic/logic';
import { conversions } from './misc/conversions';
import { hashes } from './misc/hashes';
import { kafka } from './misc/kafka';
import { arithmetic } from './numbers/arithmetic';
import { bits } from './numbers/bits';
import { numberFormatting } from './numbers/formatting';
import { math } from './numbers/math';
import { rounding } from './numbers/rounding';
import { concatenation } from './strings/concatenation';
import { encodings } from './strings/encodings';
import { patterns } from './strings/patterns';
import { searching } from './strings/searching';
import { strings } from './strings/strings';
import { clock } from './time/clock';
import { constructors } from './time/constructors';
import { dateArithmetic } from './time/date-arithmetic';
import { epoch } from './time/epoch';
import { fields } from './time/fields';
import { timeFormatting } from './time/formatting';
import { timeParsing } from './time/parsing';
import { truncation } from './time/truncation';
import { zones } from './time/zones';

/** The families that most pipelines use, in the order of the reference page. */
export const CORE_FAMILIES: readonly FunctionFamily[] = [
  dateArithmetic,
  clock,
  fields,
  truncation,
  constructors,
  epoch,
  zones,
  timeFormatting,
  timeParsing,
  arithmetic,
  comparisons,
  logic,
  conditionals,
  conversions,
  rounding,
  math,
  bits,
  strings,
  concatenation,
  searching,
  patterns,
  numberFormatting,
  encodings,
  hashes,
  access,
  arrays,
  arraySets,
  maps,
  kafka,
];

/** The other families. They load on first use, in this order, so that they add nothing to the start of a thread. */
const LAZY_MODULES: readonly string[] = [
  // Lambdas
  './lambdas/on-arrays',
  './lambdas/on-maps',
  './collections/rearranging',

  // JSON and VARIANT
  './json/json',
  './json/variant',

  // TIME
  './time/times-of-day',

  // CSV, URLs, ciphers and the rest
  './csv/csv',
  './misc/ciphers',
  './strings/urls',
  './numbers/random',
  './numbers/similarity',
  './numbers/bitmaps',
];

/** Each of those modules exports its `family`. */
export function* lazyFamilies(): Iterable<FunctionFamily> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  for (const path of LAZY_MODULES) yield (require(path) as { family: FunctionFamily }).family;
}

export function allFamilies(): FunctionFamily[] {
  return [...CORE_FAMILIES, ...lazyFamilies()];
}
