// Splits a URI as RFC 2396 has it, with the IPv6 addresses of RFC 2732. That is what Java, and so Spark,
// accepts: unlike a browser, it refuses a space, and changes nothing in what it accepts.

/** Each part is as it was written, with its escapes. */
export interface Uri {
  readonly scheme?: string;
  readonly authority?: string;
  readonly userInfo?: string;
  readonly host?: string;
  readonly path?: string;
  readonly query?: string;
  readonly fragment?: string;
}

/** Controls, spaces, and the ASCII characters that no part may hold. All others are allowed. */
const FORBIDDEN = /[\p{Cc}\p{Z}"<>\\^`{|}]/u;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
const BRACKET = /[[\]]/;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const MAX_PORT = 2 ** 31 - 1;

/** Null for text that is no URI. */
export function parseUri(text: string): Uri | null {
  if (FORBIDDEN.test(text)) return null;
  const [reference, fragment] = splitAt(text, '#');
  if (fragment !== undefined && (fragment.includes('#') || BAD_ESCAPE.test(fragment))) return null;

  const hasScheme = reference[reference.search(/[:/?]/)] === ':';
  const [scheme, rest = ''] = hasScheme ? splitAt(reference, ':') : [undefined, reference];
  if (scheme !== undefined && !SCHEME.test(scheme)) return null;
  // As in mailto:a@b, what follows the scheme then has no parts.
  if (hasScheme && !rest.startsWith('/'))
    return rest === '' || BAD_ESCAPE.test(rest) ? null : { scheme, fragment };

  const [location, query] = splitAt(rest, '?');
  const authority = location.startsWith('//') ? splitAt(location.slice(2), '/')[0] : undefined;
  const path = authority === undefined ? location : location.slice(2 + authority.length);
  if (BRACKET.test(path) || BAD_ESCAPE.test(path) || BAD_ESCAPE.test(query ?? '')) return null;
  if (!authority) return rest === '//' && fragment === undefined ? null : { scheme, path, query, fragment };

  const server = parseServer(authority);
  // An authority need not name a server. It then has no host, as in http://a_b/.
  if (!server && (BRACKET.test(authority) || BAD_ESCAPE.test(authority))) return null;
  return { scheme, authority, userInfo: server?.userInfo, host: server?.host, path, query, fragment };
}

function splitAt(text: string, mark: string): [before: string, after: string | undefined] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + mark.length)];
}

function parseServer(authority: string): Pick<Uri, 'userInfo' | 'host'> | undefined {
  const [userInfo, address = ''] = authority.includes('@') ? splitAt(authority, '@') : [undefined, authority];
  if (userInfo && (BRACKET.test(userInfo) || BAD_ESCAPE.test(userInfo))) return undefined;
  const [, host, port = ''] = /^(\[[^\]]*\]|[^:]*)(?::(\d*))?$/.exec(address) ?? [];
  if (!host || Number(port) > MAX_PORT) return undefined;
  const isValid = /^\[.*\]$/.test(host) ? isIpv6(host.slice(1, -1)) : isIpv4(host) || isHostName(host);
  return isValid ? { userInfo, host } : undefined;
}

function isIpv4(text: string): boolean {
  return /^\d+\.\d+\.\d+\.\d+$/.test(text) && text.split('.').every((byte) => Number(byte) <= 255);
}

/** Labels of letters, digits and inner hyphens. The last of several starts with a letter. */
function isHostName(text: string): boolean {
  if (/[^a-z\d.-]|^[.-]|\.[.-]|-\.|-$/i.test(text)) return false;
  const lastDot = text.lastIndexOf('.', text.length - 2);
  return lastDot < 0 || /[a-z]/i.test(text[lastDot + 1]);
}

const IPV6_GROUPS = 8;

function isIpv6(text: string): boolean {
  const [address, scope] = splitAt(text, '%');
  if (scope !== undefined && !/^[\w.]+$/.test(scope)) return false;
  // An IPv4 address may stand for the last two groups.
  const tailStart = address.lastIndexOf(':') + 1;
  const inGroups = isIpv4(address.slice(tailStart)) ? `${address.slice(0, tailStart)}0:0` : address;
  const [before, after] = splitAt(inGroups, '::');
  const groups = [before, after].flatMap((half) => (half ? half.split(':', IPV6_GROUPS + 1) : []));
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return false;
  return after === undefined ? groups.length === IPV6_GROUPS : groups.length < IPV6_GROUPS;
}
