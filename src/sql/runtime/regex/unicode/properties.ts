// The sets that Java knows by a name, such as `\p{Alpha}`, `\p{IsLatin}` or `\p{InGreek}`.
import { charSetOf, unicodeSet, type CharSet } from '../char-sets';
import { blockNamed } from './blocks';

const raw = String.raw;

/** Each is the members of a JavaScript class. */
const CASED = raw`\p{Lowercase}\p{Uppercase}\p{Lt}`;
const WORD = raw`\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}`;
const HEX_DIGIT = raw`\p{Nd}\p{Hex_Digit}`;
const IGNORABLE = raw`\0-\x08\x0e-\x1b\x7f-\x9f\p{Cf}`;

const table = (entries: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(Object.entries(entries));

const ASCII_POSIX = table({
  Lower: 'a-z',
  Upper: 'A-Z',
  ASCII: '\0-\x7f',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '!-/:-@[-`{-~',
  Graph: '!-~',
  Print: ' -~',
  Blank: ' \t',
  Cntrl: '\0-\x1f\x7f',
  XDigit: '0-9a-fA-F',
  Space: ' \t-\r',
});

/** What the POSIX names mean after `Is`, or under the flag U. Their letter case does not count. */
const UNICODE_POSIX = table({
  LOWER: raw`\p{Lowercase}`,
  UPPER: raw`\p{Uppercase}`,
  ALPHA: raw`\p{Alphabetic}`,
  DIGIT: raw`\p{Nd}`,
  ALNUM: raw`\p{Alphabetic}\p{Nd}`,
  PUNCT: raw`\p{P}`,
  GRAPH: raw`^\p{Z}\p{Cc}\p{Cs}\p{Cn}`,
  PRINT: raw`^\p{Zl}\p{Zp}\p{Cc}\p{Cs}\p{Cn}`,
  BLANK: raw`\p{Zs}\t`,
  CNTRL: raw`\p{Cc}`,
  XDIGIT: HEX_DIGIT,
  SPACE: raw`\p{White_Space}`,
});

/** These follow `Is`, in any letter case. */
const BINARY_PROPERTIES = table({
  ALPHABETIC: raw`\p{Alphabetic}`,
  ASSIGNED: raw`\P{Cn}`,
  CONTROL: raw`\p{Cc}`,
  HEX_DIGIT,
  HEXDIGIT: HEX_DIGIT,
  IDEOGRAPHIC: raw`\p{Ideographic}`,
  JOIN_CONTROL: raw`\p{Join_Control}`,
  JOINCONTROL: raw`\p{Join_Control}`,
  LETTER: raw`\p{L}`,
  LOWERCASE: raw`\p{Lowercase}`,
  NONCHARACTER_CODE_POINT: raw`\p{Noncharacter_Code_Point}`,
  NONCHARACTERCODEPOINT: raw`\p{Noncharacter_Code_Point}`,
  PUNCTUATION: raw`\p{P}`,
  TITLECASE: raw`\p{Lt}`,
  UPPERCASE: raw`\p{Uppercase}`,
  WHITE_SPACE: raw`\p{White_Space}`,
  WHITESPACE: raw`\p{White_Space}`,
  WORD,
});

/** Java's own categories, and the tests of java.lang.Character. */
const JAVA_CATEGORIES = table({
  all: raw`\p{Any}`,
  L1: raw`\0-\xff`,
  LC: raw`\p{LC}`,
  LD: raw`\p{L}\p{Nd}`,
  javaAlphabetic: raw`\p{Alphabetic}`,
  javaDefined: raw`\P{Cn}`,
  javaDigit: raw`\p{Nd}`,
  javaIdentifierIgnorable: IGNORABLE,
  javaIdeographic: raw`\p{Ideographic}`,
  javaISOControl: raw`\p{Cc}`,
  javaJavaIdentifierPart: raw`\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}${IGNORABLE}`,
  javaJavaIdentifierStart: raw`\p{L}\p{Nl}\p{Sc}\p{Pc}`,
  javaLetter: raw`\p{L}`,
  javaLetterOrDigit: raw`\p{L}\p{Nd}`,
  javaLowerCase: raw`\p{Lowercase}`,
  javaMirrored: raw`\p{Bidi_Mirrored}`,
  javaSpaceChar: raw`\p{Z}`,
  javaTitleCase: raw`\p{Lt}`,
  javaUnicodeIdentifierPart: raw`\p{ID_Continue}\p{L}${IGNORABLE}`,
  javaUnicodeIdentifierStart: raw`\p{ID_Start}\p{L}`,
  javaUpperCase: raw`\p{Uppercase}`,
  javaWhitespace: raw`\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000`,
});

const GENERAL_CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfson]?)$/;
const ONE_CASE = /^\\p\{(?:Lowercase|Uppercase|Lt)\}$/;

/** `\d`, `\s` or `\w` under the flag U, which changes no other. */
export function unicodeShorthandSet(letter: string): CharSet | undefined {
  const members = { d: raw`\p{Nd}`, s: raw`\p{White_Space}`, w: WORD }[letter];
  return members ? unicodeSet(members) : undefined;
}

/** Undefined for an unknown name. `isUnicode` is the flag U. */
export function propertySet(name: string, ignoresCase: boolean, isUnicode: boolean): CharSet | undefined {
  const [, key, value] = /^(.*?)=(.*)$/s.exec(name) ?? [];
  if (/^(?:sc|script)$/i.test(key)) return scriptSet(value);
  if (/^(?:blk|block)$/i.test(key)) return blockSet(value);
  if (/^(?:gc|general_category)$/i.test(key)) return categorySet(value, ignoresCase);
  const rest = name.slice(2);
  if (name.startsWith('In')) return blockSet(rest);
  if (name.startsWith('Is')) {
    const members = BINARY_PROPERTIES.get(rest.toUpperCase()) ?? UNICODE_POSIX.get(rest.toUpperCase());
    return setOf(members, ignoresCase) ?? categorySet(rest, ignoresCase) ?? scriptSet(rest);
  }
  const posix = isUnicode ? UNICODE_POSIX.get(name.toUpperCase()) : undefined;
  return setOf(posix, ignoresCase) ?? categorySet(name, ignoresCase);
}

function setOf(members: string | undefined, ignoresCase: boolean): CharSet | undefined {
  if (members === undefined) return undefined;
  return unicodeSet(ignoresCase && ONE_CASE.test(members) ? CASED : members);
}

function categorySet(name: string, ignoresCase: boolean): CharSet | undefined {
  const posix = ASCII_POSIX.get(ignoresCase && (name === 'Lower' || name === 'Upper') ? 'Alpha' : name);
  if (posix) return charSetOf(posix);
  if (!GENERAL_CATEGORY.test(name)) return setOf(JAVA_CATEGORIES.get(name), ignoresCase);
  return unicodeSet(raw`\p{${ignoresCase && /^L[ult]$/.test(name) ? 'LC' : name}}`);
}

function blockSet(name: string): CharSet | undefined {
  // Java still takes this name, although no character is in it.
  if (name.toUpperCase() === 'SURROGATES_AREA') return [];
  const block = blockNamed(name);
  return block && [[block.first, block.last]];
}

function scriptSet(name: string): CharSet | undefined {
  if (/^(?:unknown|zzzz)$/i.test(name)) return unicodeSet(raw`\p{Cn}\p{Co}\p{Cs}`);
  // JavaScript has two aliases that Java lacks.
  if (!/^\w+$/.test(name) || /^qaa[ci]$/i.test(name)) return undefined;
  const spelled = name
    .toLowerCase()
    .replace(/(?<=^|_)./g, (first) => first.toUpperCase())
    .replace('Signwriting', 'SignWriting');
  try {
    return unicodeSet(raw`\p{Script=${spelled}}`);
  } catch (error) {
    if ((error as Error).name === 'SyntaxError') return undefined;
    throw error;
  }
}
