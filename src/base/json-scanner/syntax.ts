/** What a value is, by its first token. */
export enum JsonToken {
  Null,
  False,
  True,
  /** A number with neither a point nor an exponent. */
  Integer,
  /** A number with a point and no exponent. */
  Decimal,
  /** A number with an exponent. */
  Scientific,
  /** NaN or an infinity, where the syntax allows them. */
  NonFinite,
  String,
  Array,
  Object,
}

/** The limits on a text, and the departures from RFC 8259 that it may have. */
export interface JsonSyntax {
  /** How many arrays and objects may be open at once. */
  readonly maxDepth: number;
  /** How many digits a number may have, with those of its exponent. Making a BigInt of a longer one is slow. */
  readonly maxDigits: number;
  /** Comments as in JavaScript. */
  readonly comments: boolean;
  /** `'text'`, and the escape `\'`. */
  readonly singleQuotes: boolean;
  /** `{name: 1}` */
  readonly unquotedNames: boolean;
  /** `007` */
  readonly leadingZeros: boolean;
  /** `NaN`, `Infinity`, `+Infinity`, `-Infinity`, `+INF` and `-INF`. */
  readonly nonFiniteNumbers: boolean;
  /** A backslash before any character, which then stands for itself. */
  readonly anyEscape: boolean;
  /** A tab, a line break or another control character, unescaped in a string. */
  readonly controlCharacters: boolean;
}

/** RFC 8259, in valid UTF-8 and with no byte-order mark. The limits are the same as Spark's. */
export const STRICT_JSON: JsonSyntax = {
  maxDepth: 1000,
  maxDigits: 1000,
  comments: false,
  singleQuotes: false,
  unquotedNames: false,
  leadingZeros: false,
  nonFiniteNumbers: false,
  anyEscape: false,
  controlCharacters: false,
};

export function isNumberToken(token: JsonToken): boolean {
  return token >= JsonToken.Integer && token <= JsonToken.NonFinite;
}
