// The kinds of value in a settings file. Each takes the forms that people write for it.
import { z } from 'zod';
import { quote } from '../base/errors';
import { didYouMean, nearest } from '../base/suggest';
import { regionNames } from '../sql/runtime/zone-database';
import { findZone } from '../sql/runtime/zone-names';

const CURLY_QUOTES = /^[“”‘’].*[“”‘’]$/;

function fromText<T extends z.ZodType>(convert: (text: string) => unknown, type: T): z.ZodType<z.output<T>> {
  return z.preprocess((value) => (typeof value === 'string' ? convert(value.trim()) : value), type);
}

/** `problemWith` says what is wrong with a value, if anything is. */
export function text(
  problemWith: (text: string) => string | undefined = (): undefined => undefined,
): z.ZodType<string> {
  const checked = z.string().superRefine((value, context) => {
    const message =
      value === ''
        ? 'is empty'
        : CURLY_QUOTES.test(value)
          ? 'has curly quotes; use straight ones'
          : problemWith(value);
    if (message) context.addIssue({ code: 'custom', message });
  });
  return fromText((value) => value, checked);
}

/** Unlike `text`, it is not trimmed, and no error message quotes it. */
export const secret = z.string();

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  const read = (value: string): unknown =>
    /^\+?\d+(_\d{3})*$/.test(value) ? Number(value.replaceAll('_', '')) : value;
  return fromText(read, z.int({ error }).min(min, { error }).max(max, { error }));
}

export const milliseconds = (min: number): z.ZodType<number> => wholeNumber(min, 2 ** 30);

function readFlag(value: string): unknown {
  return /^(true|yes|on)$/i.test(value) ? true : /^(false|no|off)$/i.test(value) ? false : value;
}

export const flag = fromText(readFlag, z.boolean({ error: 'must be true or false' }));

export function choice<const T extends readonly string[]>(choices: T, otherForm = ''): z.ZodType<T[number]> {
  const bare = (value: string): string => value.toLowerCase().replace(/[-_ ]/g, '');
  const error = ({ input }: { input?: unknown }): string => {
    const hint =
      typeof input !== 'string'
        ? ''
        : CURLY_QUOTES.test(input)
          ? ' It has curly quotes.'
          : didYouMean(nearest(input, choices));
    return `must be one of ${choices.join(', ')}${otherForm && `, or ${otherForm}`}.${hint}`;
  };
  return fromText(
    (value) => choices.find((known) => bare(known) === bare(value)) ?? value,
    z.enum(choices, { error }),
  );
}

/** A list, or a single item. With `separator`, a string is split into items. */
export function list<T extends z.ZodType>(item: T, separator?: string | RegExp): z.ZodType<z.output<T>[]> {
  const split = (value: unknown): unknown[] =>
    separator && typeof value === 'string' && value.trim() !== ''
      ? value.split(separator).filter((part) => part.trim() !== '')
      : [value];
  const items = z.array(item).min(1, { error: 'is empty' }).meta({ takesOne: true });
  return z.preprocess(
    (value) => (value === undefined || value === null ? value : [value].flat().flatMap(split)),
    items,
  );
}

/** A map, or the other form. Errors are reported for `map` if the value is a map, and for `other` if not. */
export function mapOr<A extends z.ZodType, B extends z.ZodType>(map: A, other: B): z.ZodUnion<[A, B]> {
  return z.union([map, other]);
}

/** A map with fixed keys. A key with no value counts as absent. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const withoutBlanks = (value: unknown): unknown =>
    isMap(value)
      ? Object.fromEntries(
          Object.entries(value).filter(([key, item]) => item !== null || !Object.hasOwn(shape, key)),
        )
      : value;
  const error = (issue: { code?: string }): string | undefined =>
    issue.code === 'unrecognized_keys' ? Object.keys(shape).join() : undefined;
  return z.preprocess(withoutBlanks, z.strictObject(shape, { error }));
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const topic = text((name) =>
  /^[\w.-]{1,249}$/.test(name) && !/^\.\.?$/.test(name)
    ? undefined
    : `is ${quote(name)}, but a topic's name has only letters, digits, dots, hyphens and underscores`,
);

/** The name as Spark spells it, from one in any letter case. */
export function canonicalZoneName(name: string): string {
  if (findZone(name)) return name;
  const wanted = name.toLowerCase().replaceAll(' ', '_');
  return (
    regionNames().find((region) => region.toLowerCase() === wanted) ??
    (findZone(name.toUpperCase()) ? name.toUpperCase() : name)
  );
}

export function problemWithZone(name: string): string | undefined {
  if (findZone(name)) return undefined;
  const city = `/${name.split('/').at(-1)!.toLowerCase().replaceAll(' ', '_')}`;
  const match =
    regionNames().find((region) => region.toLowerCase().endsWith(city)) ?? nearest(name, regionNames());
  return `is ${quote(name)}, which is not a time zone such as Europe/Paris or +01:00.${didYouMean(match)}`;
}

export const zone = fromText(canonicalZoneName, text(problemWithZone));

export function parseAddress(value: string): { host: string; port: number } | undefined {
  const match = /^(?:[A-Za-z_]+:\/\/)?(?:\[([\da-fA-F:.]+)\]|([\w.-]+))(?::(\d{1,5}))?\/?$/.exec(value);
  const port = Number(match?.[3] ?? 9092);
  return match && port > 0 && port < 2 ** 16 ? { host: match[1] ?? match[2], port } : undefined;
}

// The errors for these two never quote the value, since people put passwords in addresses.
export const brokerAddress = text((value) =>
  parseAddress(value) ? undefined : 'must be a host and a port, such as localhost:9092',
);

export const httpUrl = text((value) =>
  /^https?:\/\//i.test(value) && URL.canParse(value)
    ? undefined
    : 'must be an address that starts with http:// or https://',
);

export const latestOrNumber = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  text((value) =>
    /^(latest|[1-9]\d{0,8})$/i.test(value)
      ? undefined
      : `is ${quote(value)}, but must be latest or a number from 1`,
  )
    .meta({ type: ['string', 'integer'] })
    .transform((value) => (/^\d/.test(value) ? Number(value) : ('latest' as const))),
);

/** A header's value may be a secret, so no error quotes it. */
export const httpHeaders = z
  .record(
    z.string(),
    z.preprocess((value) => (typeof value === 'number' ? String(value) : value), secret),
  )
  .superRefine((headers, context) => {
    for (const [name, value] of Object.entries(headers)) {
      const message = !/^[\w!#$%&'*+.^`|~-]+$/.test(name)
        ? 'is no valid name of an HTTP header'
        : /[^\t\x20-\x7e]/.test(value) && 'may have only printable ASCII characters';
      if (message) context.addIssue({ code: 'custom', path: [name], message });
    }
  });
