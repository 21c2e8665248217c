// A function on strings works on bytes too, once each byte is taken for one character.
import { call, type Expr, type Helper } from '../../tree';
import { BINARY, STRING, type SqlType } from '../../types';
import { cast } from '../../typing/cast';
import type { Settings } from '../../typing/settings';

const isBinary = ({ type }: Expr): boolean => type.kind === 'binary';

function bytesAsCharacters(bytes: Buffer): string {
  return bytes.toString('latin1');
}

function charactersAsBytes(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}

/** Builds on bytes where none of `args` is a string, and otherwise on text. */
export function onTextOrBytes(
  args: readonly Expr[],
  settings: Settings,
  build: (args: readonly Expr[]) => Expr,
): Expr {
  if (!args.some(isBinary) || args.some(({ type }) => type.kind === 'string')) {
    return build(args.map((arg) => (isBinary(arg) ? cast(arg, STRING, settings) : arg)));
  }
  const result = build(args.map((arg) => (isBinary(arg) ? call(STRING, bytesAsCharacters, [arg]) : arg)));
  return result.type.kind === 'string' ? call(BINARY, charactersAsBytes, [result]) : result;
}

export function textOrBytes(type: SqlType, run: Helper): (args: readonly Expr[], settings: Settings) => Expr {
  return (args, settings) => onTextOrBytes(args, settings, (converted) => call(type, run, converted));
}
