import { failData, quote } from '../../../base/errors';
import { Regex } from '../../runtime/regex/regex';
import { parseUri, type Uri } from '../../runtime/uri';
import { callHelper, type Expr } from '../../tree';
import { STRING } from '../../types';
import { exactly } from '../../typing/parameters';
import { cachedParser, type FunctionFamily } from '../definition';

const PARTS = new Map<string, (uri: Uri) => string | undefined>([
  ['PROTOCOL', ({ scheme }) => scheme],
  ['AUTHORITY', ({ authority }) => authority],
  ['USERINFO', ({ userInfo }) => userInfo],
  ['HOST', ({ host }) => host],
  ['PATH', ({ path }) => path],
  ['QUERY', ({ query }) => query],
  ['FILE', ({ path, query }) => (query === undefined ? path : `${path}?${query}`)],
  ['REF', ({ fragment }) => fragment],
]);

/** Spark takes the key as a regular expression. Most keys are plain, and need no engine. */
function parameterFinder(key: string): (query: string) => string | null {
  if (/^[\w%-]*$/.test(key)) {
    const prefix = `&${key}=`;
    return (query) => {
      const at = `&${query}`.indexOf(prefix);
      return at < 0 ? null : query.slice(at + prefix.length - 1).split('&', 1)[0];
    };
  }
  const regex = new Regex(`(?:^|&)${key}=([^&]*)`);
  return (query) => {
    const matches = regex.matchesIn(query);
    return matches.find() ? matches.group(1) : null;
  };
}

function urlPart(args: readonly Expr[], parse: (url: string) => Uri | null): Expr {
  const finderFor = args.length > 2 ? cachedParser(args[2], parameterFinder) : parameterFinder;
  function parseUrl(url: string, part: string, key?: string): string | null {
    if (key !== undefined && part !== 'QUERY') return null;
    const uri = parse(url);
    const text = (uri && PARTS.get(part)?.(uri)) ?? null;
    return key === undefined || text === null ? text : finderFor(key)(text);
  }
  return callHelper(STRING, parseUrl, args, { returnsNull: true });
}

function parseOrFail(url: string): Uri {
  return (
    parseUri(url) ?? failData('INVALID_URL', `${quote(url)} is not a URL; try_parse_url gives null instead`)
  );
}

const TAKES = { url: exactly(STRING), part: exactly(STRING), 'key?': exactly(STRING) };

export const family: FunctionFamily = {
  title: 'URLs',
  functions: [
    {
      name: 'parse_url',
      takes: TAKES,
      returns: 'string',
      nulls: 'Null for a null argument, and where the URL has no such part.',
      doc:
        `One part of a URL, as it is written: ${[...PARTS.keys()].join(', ')}. With QUERY, \`key\` picks the first ` +
        'parameter whose name fits that regular expression. A URL must follow RFC 2396, so a space is an error.',
      examples: {
        "parse_url('https://example.com:8443/a?id=7', 'HOST')": 'example.com',
        "parse_url('https://example.com/a?id=7&q=x', 'QUERY', 'id')": '7',
      },
      build: (args) => urlPart(args, parseOrFail),
    },
    {
      name: 'try_parse_url',
      takes: TAKES,
      returns: 'string',
      nulls: 'As `parse_url`, and null for text that is no URL.',
      doc: '`parse_url`, or null where the URL is not valid.',
      examples: { "try_parse_url('https://example.com/a b', 'PATH')": null },
      build: (args) => urlPart(args, parseUri),
    },
  ],
};
