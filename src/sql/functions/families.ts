// The modules of the built-in functions, each of which exports its `family`. A name is looked for in this order,
// which is also that of the reference page. A module loads only when the search gets to it, so that a thread starts fast.
import type { FunctionFamily } from './definition';

/** No function of a user's may have one of these names. */
const CORE_MODULES = [
  './logic/comparisons',
  './logic/logic',
  './numbers/arithmetic',
  './logic/conditionals',
  './misc/conversions',
  './time/date-arithmetic',
  './time/clock',
  './time/fields',
  './time/truncation',
  './time/constructors',
  './time/epoch',
  './time/zones',
  './time/formatting',
  './time/parsing',
  './numbers/rounding',
  './numbers/math',
  './numbers/bits',
  './strings/strings',
  './strings/concatenation',
  './strings/searching',
  './strings/patterns',
  './numbers/formatting',
  './strings/encodings',
  './misc/hashes',
  './collections/access',
  './collections/arrays',
  './collections/array-sets',
  './collections/maps',
  './misc/kafka',
];

/** A user's function takes the place of one of these, since it may be older. */
const OTHER_MODULES = [
  './lambdas/on-arrays',
  './lambdas/on-maps',
  './collections/rearranging',
  './json/json',
  './json/variant',
  './time/times-of-day',
  './csv/csv',
  './misc/ciphers',
  './strings/urls',
  './numbers/random',
  './numbers/similarity',
  './numbers/bitmaps',
];

function* load(paths: readonly string[]): Iterable<FunctionFamily> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  for (const path of paths) yield (require(path) as { family: FunctionFamily }).family;
}

export function coreFamilies(): FunctionFamily[] {
  return [...load(CORE_MODULES)];
}

/** Each loads only when the iteration gets to it. */
export function eachFamily(): Iterable<FunctionFamily> {
  return load([...CORE_MODULES, ...OTHER_MODULES]);
}

export function allFamilies(): FunctionFamily[] {
  return [...eachFamily()];
}
