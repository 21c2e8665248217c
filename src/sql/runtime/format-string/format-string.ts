// format_string, which fills a format of java.util.Formatter's.
import { failData, quote } from '../../../base/errors';
import { containsType, isFloating, typeName, type SqlType, type Value } from '../../types';
import { checkLength } from '../limits';
import { dateFieldText } from './dates';
import { hashCodeOf } from './hash-codes';
import { INTEGER_BITS, javaInteger, javaText } from './java-values';
import { floatingText, integerText } from './numbers';
import { invalidSpecifier, parseFormat, type Specifier } from './specifiers';

export interface FormatArgument {
  readonly type: SqlType;
  readonly nullable: boolean;
}

type Filler = (values: readonly Value[]) => string;
type Writer = (value: Value) => string;

const LAST_CODE_POINT = 0x10ffff;

export function compileFormatString(format: string, args: readonly FormatArgument[]): Filler {
  const specifiers = parseFormat(format, args.length);
  const parts = specifiers.map((part) => (typeof part === 'string' ? part : compileSpecifier(part, args)));
  const maySplitPairs = specifiers.some(
    (part) => typeof part !== 'string' && (part.conversion === 'c' || isCutText(part)),
  );
  return (values) => {
    let text = '';
    for (const part of parts) checkLength((text += typeof part === 'string' ? part : part(values)).length);
    // Spark writes half of a surrogate pair as a question mark.
    return maySplitPairs ? text.replace(/\p{Cs}/gu, '?') : text;
  };
}

const isCutText = ({ conversion, precision }: Specifier): boolean =>
  conversion === 's' && precision !== undefined;

function compileSpecifier(specifier: Specifier, args: readonly FormatArgument[]): Filler {
  const { argument, conversion, flags, width, precision, isUpperCase } = specifier;
  checkLength(width);
  const justified = (text: string): string =>
    flags.includes('-') ? text.padEnd(width) : text.padStart(width);
  if (argument === undefined) return () => justified(conversion === 'n' ? '\n' : '%');
  const { type, nullable } = args[argument];
  const writer = writerFor(specifier, type);
  // Java writes a null under any conversion, so only an argument that is never null is sure to fail.
  if (!writer && !nullable) refuse(specifier, type);
  const write = writer ?? ((): never => refuse(specifier, type));
  const isCut = 'sbh'.includes(conversion);
  if (!isCut) checkLength(precision ?? 0);
  const nullText = (conversion === 'b' ? 'false' : 'null').slice(0, precision);
  return (values) => {
    const value = values[argument];
    const text = value === null ? nullText : isCut ? write(value).slice(0, precision) : write(value);
    return justified(isUpperCase ? text.toUpperCase() : text);
  };
}

/** Undefined if the conversion does not take the type. */
function writerFor(specifier: Specifier, type: SqlType): Writer | undefined {
  const bits = INTEGER_BITS[type.kind];
  switch (specifier.conversion) {
    case 'b':
      return (value) => String(value !== false);
    case 's':
      return containsType(type, ({ kind }) => kind === 'binary')
        ? undefined
        : (value) => javaText(value, type);
    case 'h': {
      const hashCode = hashCodeOf(type);
      return hashCode && ((value) => (hashCode(value) >>> 0).toString(16));
    }
    case 'c':
      return bits && bits < 64 ? (value) => character(value as number, specifier) : undefined;
    case 't':
      return bits === 64
        ? (value) => dateFieldText(javaInteger(value, type), specifier.dateField)
        : undefined;
    case 'd':
    case 'o':
    case 'x':
      return bits ? (value) => integerText(javaInteger(value, type), bits, specifier) : undefined;
    default:
      return isFloating(type) ? (value) => floatingText(value as number, specifier) : undefined;
  }
}

function refuse({ written, conversion }: Specifier, type: SqlType): never {
  const advice = 'cast the value to a type that it takes';
  if (conversion !== 's' && conversion !== 'h')
    return invalidSpecifier(written, `does not take ${typeName(type)}; ${advice}`);
  return failData(
    'UNSUPPORTED_FEATURE',
    `${quote(written)} is not supported for ${typeName(type)}, where Spark’s text depends on its memory; ${advice}`,
  );
}

function character(code: number, { written }: Specifier): string {
  if (code >= 0 && code <= LAST_CODE_POINT) return String.fromCodePoint(code);
  return invalidSpecifier(written, `is given ${code}, which is no code point`);
}
