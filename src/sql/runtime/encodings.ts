// Conversions between text and bytes: hex, Base64, character sets and URLs.
import { isAscii, isUtf8 } from 'node:buffer';
import { failData, quote } from '../../base/errors';

export function fromHex(text: string): Buffer | null {
  return /[^\da-f]/i.test(text) ? null : Buffer.from(text.length % 2 ? `0${text}` : text, 'hex');
}

/** Breaks lines after 76 characters, as MIME does. */
export function toBase64(bytes: Buffer): string {
  const text = bytes.toString('base64');
  return text.length <= 76 ? text : text.replace(/.{76}(?=.)/g, '$&\r\n');
}

/** Characters outside the alphabet are skipped. Null where the end is malformed. */
export function fromLenientBase64(text: string): Buffer | null {
  const end = text.includes('=') ? text.indexOf('=') : text.length;
  const digits = text.slice(0, end).replace(/[^A-Za-z\d+/]/g, '');
  const padding = text.slice(end);
  const left = digits.length % 4;
  const isPadded = left > 0 && padding.startsWith('='.repeat(4 - left)) && !/[A-Za-z\d+/]/.test(padding);
  return left !== 1 && (padding === '' || isPadded) ? Buffer.from(digits, 'base64') : null;
}

/** The strict form: only white space is skipped, and only before the padding. Null for anything else. */
export function fromBase64(text: string): Buffer | null {
  const body = text.replace(/==?$/, '');
  // eslint-disable-next-line no-control-regex
  const digits = body.replace(/[\t-\r\x1c- \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]/g, '');
  const isWhole = body === text || (digits.length + text.length - body.length) % 4 === 0;
  return isWhole && !/[^A-Za-z\d+/]/.test(digits)
    ? fromLenientBase64(digits + text.slice(body.length))
    : null;
}

/** Both methods give null for input that is not valid in the character set. */
interface Charset {
  encode(text: string): Buffer | null;
  decode(bytes: Buffer): string | null;
}

const wellFormed = (text: string): string | null => (/\p{Cs}/u.test(text) ? null : text);

function utf16(bigEndian: boolean): Charset {
  const ordered = (copy: Buffer): Buffer => (bigEndian ? copy.swap16() : copy);
  return {
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    decode: (bytes) =>
      bytes.length % 2 ? null : wellFormed(ordered(Buffer.from(bytes)).toString('utf16le')),
  };
}

const UTF_16BE = utf16(true);
const UTF_16LE = utf16(false);

const UTF_16: Charset = {
  encode: (text) => UTF_16BE.encode(text && `\ufeff${text}`),
  decode(bytes) {
    const mark = bytes.toString('hex', 0, 2);
    if (mark === 'fffe') return UTF_16LE.decode(bytes.subarray(2));
    return UTF_16BE.decode(bytes.subarray(mark === 'feff' ? 2 : 0));
  },
};

const UTF_32: Charset = {
  encode: (text) =>
    Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)!).buffer).swap32(),
  decode(bytes) {
    if (bytes.length % 4) return null;
    const mark = bytes.toString('hex', 0, 4);
    let text = '';
    for (let at = mark === 'fffe0000' || mark === '0000feff' ? 4 : 0; at < bytes.length; at += 4) {
      const code = mark === 'fffe0000' ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      if (code > 0x10ffff) return null;
      text += String.fromCodePoint(code);
    }
    return text.replace(/\p{Cs}/gu, '?');
  },
};

const CHARSETS = new Map<string, Charset>(
  Object.entries({
    'US-ASCII': {
      encode: (text: string) => (/\P{ASCII}/u.test(text) ? null : Buffer.from(text)),
      decode: (bytes: Buffer) => (isAscii(bytes) ? bytes.toString() : null),
    },
    'ISO-8859-1': {
      encode: (text: string) => (/[\u0100-\uffff]/.test(text) ? null : Buffer.from(text, 'latin1')),
      decode: (bytes: Buffer) => bytes.toString('latin1'),
    },
    'UTF-8': {
      encode: (text: string) => Buffer.from(text),
      decode: (bytes: Buffer) => (isUtf8(bytes) ? bytes.toString() : null),
    },
    'UTF-16BE': UTF_16BE,
    'UTF-16LE': UTF_16LE,
    'UTF-16': UTF_16,
    'UTF-32': UTF_32,
  }),
);

export function charsetNamed(name: string): Charset {
  const problem = (): string =>
    `${quote(name)} is none of the character sets ${[...CHARSETS.keys()].join(', ')}`;
  return CHARSETS.get(name.toUpperCase()) ?? failData('INVALID_PARAMETER_VALUE', problem());
}

/** Encodes as application/x-www-form-urlencoded, where a space is `+`. */
export function urlEncode(text: string): string {
  return encodeURIComponent(text).replace(/%20|[!'()~]/g, (found) =>
    found === '%20' ? '+' : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Spark also accepts `%+5` and `%-0`, since Java reads the two characters as a signed number. */
const ESCAPED_BYTES = /(?:%(?:[\da-f+][\da-f]|-0))+/gi;

export function urlDecode(text: string): string | null {
  if (text.replace(ESCAPED_BYTES, '').includes('%')) return null;
  return text.replace(new RegExp(`\\+|${ESCAPED_BYTES.source}`, 'gi'), (found) =>
    found === '+' ? ' ' : Buffer.from(found.replace(/[+-]/g, '0').replaceAll('%', ''), 'hex').toString(),
  );
}
