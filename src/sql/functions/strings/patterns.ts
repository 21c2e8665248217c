import { SqlError } from '../../errors';
import { buildMap, keyFunctionFor } from '../../runtime/collections';
import { likeMatcher } from '../../runtime/like';
import { extract, extractAll, firstPosition, replacer, splitter } from '../../runtime/regex/operations';
import { Regex } from '../../runtime/regex/regex';
import { callHelper, constant, type Expr, type Helper } from '../../tree';
import { arrayType, BOOLEAN, INT, STRING, type Value } from '../../types';
import { exactly } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { constantValue, cachedParser, type FunctionDefinition, type FunctionFamily } from '../definition';

function like([text, pattern, given = constant(STRING, '\\')]: readonly Expr[]): Expr {
  const escape = constantValue(given, 'the escape character', 'INVALID_ESCAPE_CHAR') as string | null;
  if (escape?.length !== 1) throw new SqlError('INVALID_ESCAPE_CHAR', 'the escape must be one character');
  const matcher = cachedParser(pattern, (written) => likeMatcher(written, escape));
  return callHelper(BOOLEAN, (value: string, written: string) => matcher(written)(value), [text, pattern]);
}

const lowered = (text: Expr): Expr => callHelper(STRING, (value: string) => value.toLowerCase(), [text]);

/** Prepares a function whose second argument is a regular expression. */
function withRegex(
  run: (text: string, regex: Regex, a: never, b: never) => Value,
): (settings: SqlSettings, args: readonly Expr[]) => Helper {
  return (_, [, pattern]) => {
    const regex = cachedParser(pattern, (written) => new Regex(written));
    return (text: string, written: string, a: never, b: never) => run(text, regex(written), a, b);
  };
}

const SUBJECT: FunctionDefinition['takes'] = { text: STRING, pattern: STRING };

export const family: FunctionFamily = {
  title: 'Patterns',
  functions: [
    {
      name: 'like',
      syntax: 'text [NOT] LIKE pattern [ESCAPE character]',
      takes: { ...SUBJECT, 'escape?': exactly(STRING) },
      returns: 'boolean',
      doc:
        'Whether the whole text fits a pattern in which `%` is any run of characters and `_` is one. A backslash escapes them. ' +
        '`LIKE ANY (...)` and `LIKE ALL (...)` try several patterns.',
      examples: { "'tidemill' LIKE 't_de%'": 'true', "'5%' LIKE ANY ('a%', '_\\%')": 'true' },
      build: like,
    },
    {
      name: 'ilike',
      syntax: 'text [NOT] ILIKE pattern [ESCAPE character]',
      takes: { ...SUBJECT, 'escape?': exactly(STRING) },
      returns: 'boolean',
      doc: '`LIKE`, without regard to case.',
      examples: { "'Tidemill' ILIKE '%MILL'": 'true' },
      build: ([text, pattern, ...escape]) => like([lowered(text), lowered(pattern), ...escape]),
    },
    {
      name: 'rlike',
      aliases: ['regexp', 'regexp_like'],
      syntax: 'text [NOT] RLIKE pattern',
      takes: SUBJECT,
      returns: BOOLEAN,
      doc:
        'Whether a regular expression matches anywhere in the text. The syntax is Java’s. ' +
        "Write a backslash twice, or use a raw string: `r'\\d'`.",
      examples: { "'A-17' RLIKE r'^[A-Z]-\\d+$'": 'true', "'a.tmp' RLIKE '^(?!.*[.]tmp$)'": 'false' },
      prepare(_, [, pattern]) {
        const regex = cachedParser(pattern, (written) => new Regex(written, true));
        return (text: string, written: string) => regex(written).test(text);
      },
    },
    {
      name: 'regexp_extract',
      takes: { ...SUBJECT, 'group?': INT },
      returns: STRING,
      doc: 'A group of the first match: by default group 1, and for 0 the whole match. It is empty where nothing matches.',
      examples: { "regexp_extract('A-17', '([0-9]+)')": '17' },
      prepare: withRegex(extract),
    },
    {
      name: 'regexp_extract_all',
      takes: { ...SUBJECT, 'group?': INT },
      returns: arrayType(STRING, false),
      doc: 'That group of every match.',
      examples: { "regexp_extract_all('a1b22', '[0-9]+', 0)": '[1, 22]' },
      prepare: withRegex(extractAll),
    },
    {
      name: 'regexp_substr',
      takes: SUBJECT,
      returns: STRING,
      nullWhen: 'nothing matches, or the match is empty',
      doc: 'The first match.',
      examples: { "regexp_substr('a1b22', '[0-9]{2}')": '22' },
      prepare: withRegex((text, regex) => extract(text, regex, 0) || null),
    },
    {
      name: 'regexp_count',
      takes: SUBJECT,
      returns: INT,
      doc: 'The number of matches.',
      examples: { "regexp_count('a1b22', '[0-9]')": '3' },
      prepare: withRegex((text, regex) => extractAll(text, regex, 0).length),
    },
    {
      name: 'regexp_instr',
      takes: { ...SUBJECT, 'ignored?': INT },
      returns: INT,
      doc: 'The position of the first match, from 1, or 0.',
      examples: { "regexp_instr('ab1', '[0-9]')": '3' },
      prepare: withRegex(firstPosition),
    },
    {
      name: 'regexp_replace',
      takes: { ...SUBJECT, replacement: STRING, 'position?': INT },
      returns: STRING,
      doc: 'Replaces every match, from a constant position on. In the replacement, `$1` and `${name}` are groups.',
      examples: { "regexp_replace('31/01', '(..)/(..)', '$2-$1')": '01-31' },
      prepare(settings, args) {
        const position = (args[3] && (constantValue(args[3], 'the position') as number | null)) ?? 1;
        if (position < 1) throw new SqlError('DATATYPE_MISMATCH', 'the position counts from 1');
        return withRegex(replacer())(settings, args);
      },
    },
    {
      name: 'split',
      takes: { ...SUBJECT, 'limit?': INT },
      returns: arrayType(STRING, false),
      doc: 'The parts between the matches of a regular expression. With a positive limit, the last part holds the rest.',
      examples: { "split('a, b,c', ', *')": '[a, b, c]', "split('a.b.c', '[.]', 2)": '[a, b.c]' },
      prepare(_, [, pattern]) {
        const splitBy = cachedParser(pattern, splitter);
        return (text: string, written: string, limit = 0) => splitBy(written)(text, limit);
      },
    },
    {
      name: 'str_to_map',
      takes: { text: exactly(STRING), 'betweenPairs?': exactly(STRING), 'afterKey?': exactly(STRING) },
      returns: { kind: 'map', key: STRING, value: STRING, containsNull: true },
      doc: 'Reads pairs. The two delimiters are regular expressions, by default `,` and `:`.',
      examples: { "str_to_map('a=1&b', '&', '=')": '{a -> 1, b -> null}' },
      prepare(_, [, betweenPairs = constant(STRING, ','), afterKey = constant(STRING, ':')]) {
        const splitPairs = cachedParser(betweenPairs, splitter);
        const splitPair = cachedParser(afterKey, splitter);
        return (text: string, outer = ',', inner = ':') => {
          const count = { steps: 0 };
          const pairs = splitPairs(outer)(text, 0, count).map((pair) => splitPair(inner)(pair, 2, count));
          return buildMap(
            pairs.map(([key]) => key),
            pairs.map(([, value = null]) => value),
            keyFunctionFor(STRING),
          );
        };
      },
    },
  ],
};
