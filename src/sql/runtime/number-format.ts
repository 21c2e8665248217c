// The formats of to_number and to_char, such as `$9,990.00MI`.
import { decimalType, MAX_PRECISION, type DecimalType } from '../types';

export interface NumberFormat {
  /** The decimal with as many digits before and after the point as the format has. */
  readonly type: DecimalType;
  /** `S`, `MI` or empty. */
  readonly leadingSign: string;
  readonly hasDollar: boolean;
  /** The runs of `0` and `9` before the point, between commas. */
  readonly groups: readonly string[];
  readonly hasPoint: boolean;
  /** `S`, `MI`, `PR` or empty. */
  readonly trailingSign: string;
}

const GRAMMAR = /^(S|MI)?(\$)?([09]+(?:[,G][09]+)*)?(?:([.D])([09]*))?(S|MI|PR)?$/;

/** Undefined for a format that is not valid. */
export function parseNumberFormat(format: string): NumberFormat | undefined {
  const match = GRAMMAR.exec(format.toUpperCase());
  if (!match) return undefined;
  const [, leadingSign = '', dollar, whole = '', point, fraction = '', trailingSign = ''] = match;
  const groups = whole.split(/[,G]/);
  const precision = groups.join('').length + fraction.length;
  const repeatsSign = leadingSign !== '' && leadingSign === trailingSign;
  if (precision === 0 || precision > MAX_PRECISION || repeatsSign) return undefined;
  return {
    type: decimalType(precision, fraction.length),
    leadingSign,
    hasDollar: dollar !== undefined,
    groups,
    hasPoint: point !== undefined,
    trailingSign,
  };
}
