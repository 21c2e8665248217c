// Validates a file against its definition, and turns zod's issues into messages that say what to change.
import type { z } from 'zod';
import { quote } from '../base/errors';
import { didYouMean, nearest } from '../base/suggest';
import type { ConfigPath } from '../sql/step-error';
import type { Values } from './definition';
import { configPathText, type Mistake, type ConfigSource } from './source';
import { isMap } from './values';

/** Other tools' names for our keys, for "Did you mean" hints. */
const SYNONYMS: Record<string, string> = {
  ssl: 'tls',
  bootstrapservers: 'brokers',
  servers: 'brokers',
  filter: 'where',
  select: 'sql',
  query: 'sql',
  withcolumn: 'set',
  zone: 'timeZone',
  schemaregistry: 'registry',
  group: 'name',
  groupid: 'name',
  topics: 'input',
  transforms: 'steps',
  user: 'username',
  dlq: 'deadLetter',
  regex: 'pattern',
};
const KINDS: Record<string, string> = {
  string: 'text',
  object: 'a map of keys and values',
  record: 'a map of names and values',
  array: 'a list',
};

export interface Validated<Shape extends z.ZodRawShape> {
  /** Lacks the keys that have mistakes. */
  readonly values: Partial<Values<Shape>>;
  readonly mistakes: Mistake[];
}

/** Validates the `wanted` keys. The other keys of `shape` are allowed, and ignored. */
export function validate<Shape extends Record<string, z.ZodType>>(
  source: ConfigSource,
  shape: Shape,
  wanted: readonly string[] = Object.keys(shape),
): Validated<Shape> {
  const { data } = source;
  const known = Object.keys(shape);
  if (!isMap(data)) {
    const message =
      data === null || data === undefined
        ? 'it is empty'
        : `expected keys such as ${wanted.slice(0, 3).join(', ')}`;
    return { values: {}, mistakes: [{ configPath: [], message }] };
  }
  const unknownKeys = Object.keys(data).filter((key) => !known.includes(key) && !/^(x-|\$schema$)/.test(key));
  const mistakes = unknownKeys.map((key) => unknownKey([], key, known));
  const values: Record<string, unknown> = {};
  for (const key of wanted.filter((key) => known.includes(key))) {
    const sourceMistakes = source.mistakes.filter(({ configPath }) => configPath[0] === key);
    const result = shape[key].safeParse(data[key] ?? undefined, { reportInput: true });
    const isMisspelt =
      data[key] === undefined && unknownKeys.some((unknown) => suggestionFor(unknown, known) === key);
    if (sourceMistakes.length > 0 || isMisspelt) mistakes.push(...sourceMistakes);
    else if (result.success) values[key] = result.data;
    else mistakes.push(...mistakesIn(result.error.issues, [key]));
    mistakes.push(...forbiddenKeys(data[key], [key]));
  }
  return { values: values as Partial<Values<Shape>>, mistakes };
}

export function mistakesIn(issues: readonly z.core.$ZodIssue[], parent: ConfigPath): Mistake[] {
  // A misspelt key also makes the right key go missing. Only the misspelling is reported.
  const incomplete = issues.filter(({ code }) => code === 'unrecognized_keys').map(({ path }) => path.join());
  const followsFromTypo = ({ code, path, input }: z.core.$ZodIssue): boolean =>
    code === 'custom'
      ? incomplete.includes(path.join())
      : input === undefined && incomplete.includes(path.slice(0, -1).join());

  return issues
    .filter((issue) => !followsFromTypo(issue))
    .flatMap((issue): Mistake[] => {
      const configPath = [...parent, ...(issue.path as ConfigPath)];
      const mistake = (problem: string): Mistake[] => [
        { configPath, message: `${configPathText(configPath)} ${problem}` },
      ];
      if (issue.code === 'unrecognized_keys')
        return issue.keys.map((key) => unknownKey(configPath, key, issue.message.split(',')));
      if (issue.input === undefined) return mistake('is missing');
      if (issue.code === 'invalid_union')
        return mistakesIn(issue.errors[isMap(issue.input) ? 0 : 1], configPath);
      if (issue.code !== 'invalid_type' || !(issue.expected in KINDS)) return mistake(issue.message);
      if (issue.input === null) return cutAtComma(configPath) ?? mistake('has no value');
      const lacksSpace =
        typeof issue.input === 'string' && /^[\w.]+:[^\s/]/.test(issue.input) && issue.expected !== 'string';
      return mistake(
        `must be ${KINDS[issue.expected]}${lacksSpace ? '; put a space after the colon' : adviceOnKind(issue.expected, issue.input)}`,
      );
    });
}

function adviceOnKind(expected: string, input: unknown): string {
  if (expected === 'array' && isMap(input)) return '; start each item with a dash';
  return expected === 'string' && typeof input === 'object' ? '; if it is, put it in double quotes' : '';
}

function cutAtComma(configPath: ConfigPath): Mistake[] | undefined {
  const message = 'within { }, YAML ends a value at a comma; put the whole expression in double quotes';
  return configPath.at(-2) === 'set' && /[^\w.]|^\d/.test(String(configPath.at(-1)))
    ? [{ configPath, message }]
    : undefined;
}

function suggestionFor(key: string, known: readonly string[]): string | undefined {
  const bare = key.toLowerCase().replace(/[-_. ]/g, '');
  return known.find((name) => name === SYNONYMS[bare]) ?? nearest(bare, known);
}

function unknownKey(parent: ConfigPath, key: string, known: readonly string[]): Mistake {
  const where = parent.length > 0 ? ` in ${configPathText(parent)}` : '';
  // What follows a colon or an equals sign may be a password.
  const [, name, separator] = /^([^:=]*)(.?)/s.exec(key)!;
  const hint = separator
    ? ' Put a colon and a space after a key.'
    : /[“”‘’]/.test(key)
      ? ' It has curly quotes; use straight ones.'
      : didYouMean(suggestionFor(key, known)) || ` The keys are ${known.join(', ')}.`;
  return {
    configPath: [...parent, key],
    isKey: true,
    message: `there is no key ${quote(name + separator)}${where}.${hint}`,
  };
}

/** Finds keys named `__proto__`, which zod would silently drop. */
function forbiddenKeys(value: unknown, configPath: ConfigPath): Mistake[] {
  if (typeof value !== 'object' || value === null || configPath.length > 8) return [];
  return Object.entries(value).flatMap(([key, item]) =>
    key === '__proto__'
      ? [
          {
            configPath: [...configPath, key],
            isKey: true,
            message: 'write this name in backticks, as "`__proto__`"',
          },
        ]
      : forbiddenKeys(item, [...configPath, Array.isArray(value) ? Number(key) : key]),
  );
}
