// Parses a format of java.util.Formatter's, and refuses what Java refuses whatever the arguments are.
import { failData, quote } from '../../../base/errors';

export interface Specifier {
  readonly written: string;
  /** Counts from 0. `%%` and `%n` have none. */
  readonly argument?: number;
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  /** In lower case. */
  readonly conversion: string;
  readonly isUpperCase: boolean;
  /** For the conversion `t`, the letter that follows it. */
  readonly dateField: string;
}

/** The flags that each conversion takes. Java looks at some only once it has a value: see `numbers.ts`. */
const FLAGS = new Map(
  Object.entries({
    s: '-<',
    b: '-<',
    h: '-<',
    c: '-<',
    t: '-<',
    d: '-<+ 0,(',
    o: '-<+ 0(#',
    x: '-<+ 0(#',
    f: '-<+ 0,(#',
    e: '-<+ 0(#',
    g: '-<+ 0,(',
    a: '-<+ 0#',
    '%': '-',
    n: '',
  }),
);
const WITH_UPPER_CASE = 'SBHCTXEGA';
const WITH_PRECISION = 'sbhfega';
const DATE_FIELD = /^[HIklMSLNpzZsQBbhAaCYyjmdeRTrDFc]$/;

const MAX_INT = 2 ** 31 - 1;
const MAX_FORMAT_PARTS = 100_000;
const PART = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?([tT].?|.?)|[^%]+/gs;

export function invalidSpecifier(written: string, problem: string): never {
  return failData('INVALID_PARAMETER_VALUE', `in the format, ${quote(written)} ${problem}`);
}

/** The format's plain text and specifiers, in order. */
export function parseFormat(format: string, argumentCount: number): (string | Specifier)[] {
  const parts: (string | Specifier)[] = [];
  let next = 0;
  let previous = -1;
  for (const [written, index, flags, width, precision, letters] of format.matchAll(PART)) {
    if (parts.length === MAX_FORMAT_PARTS)
      failData('VALUE_TOO_LARGE', `the format has too many parts; the limit is ${MAX_FORMAT_PARTS}`);
    if (!written.startsWith('%')) {
      parts.push(written);
      continue;
    }
    const letter = letters.charAt(0);
    const isUpperCase = WITH_UPPER_CASE.includes(letter);
    const specifier: Specifier = {
      written,
      flags,
      width: Number(width),
      precision: precision ? Number(precision) : undefined,
      conversion: isUpperCase ? letter.toLowerCase() : letter,
      isUpperCase,
      dateField: letters.slice(1),
    };
    const problem = problemWith(specifier, Number(index ?? 1));
    if (problem) invalidSpecifier(written, problem);
    if (letter === '%' || letter === 'n') {
      parts.push(specifier);
      continue;
    }
    if (!flags.includes('<')) previous = index ? Number(index) - 1 : next++;
    if (previous < 0 || previous >= argumentCount) invalidSpecifier(written, 'has no argument');
    parts.push({ ...specifier, argument: previous });
  }
  return parts;
}

function problemWith(specifier: Specifier, index: number): string | undefined {
  const { flags, width, precision, conversion, dateField } = specifier;
  const allowed = FLAGS.get(conversion);
  if (allowed === undefined || (conversion === 't' && !DATE_FIELD.test(dateField)))
    return 'is no conversion; write %% for a percent sign';
  if (index === 0) return 'names argument 0, but they count from 1';
  if (Math.max(index, width, precision ?? 0) > MAX_INT) return 'has a number that is too large';
  if (flags.length > allowed.length || new Set(flags).size < flags.length) return 'has too many flags';
  const unwanted = [...flags].find((flag) => !allowed.includes(flag));
  if (unwanted) return `cannot have the flag ${quote(unwanted)}`;
  if (/-.*0|0.*-|\+.* | .*\+/.test(flags)) return 'has flags that contradict each other';
  if (width === 0 && /[-0]/.test(flags)) return 'needs a width';
  if (width > 0 && conversion === 'n') return 'cannot have a width';
  if (precision !== undefined && !WITH_PRECISION.includes(conversion)) return 'cannot have a precision';
  return undefined;
}
