// Lets a string function work on binary values too, by treating each byte as one Latin-1 character.
import { callHelper, type Expr, type Helper } from '../../tree';
import { BINARY, STRING, type SqlType } from '../../types';
import { cast } from '../../typing/cast';
import type { SqlSettings } from '../../typing/settings';

const isBinary = ({ type }: Expr): boolean => type.kind === 'binary';

function bytesAsCharacters(bytes: Buffer): string {
  return bytes.toString('latin1');
}

function charactersAsBytes(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}

/**
 * Works on bytes if an argument is binary and none is a string. Otherwise binary arguments are cast to
 * strings.
 */
export function onTextOrBytes(
  args: readonly Expr[],
  settings: SqlSettings,
  build: (args: readonly Expr[]) => Expr,
): Expr {
  if (!args.some(isBinary) || args.some(({ type }) => type.kind === 'string')) {
    return build(args.map((arg) => (isBinary(arg) ? cast(arg, STRING, settings) : arg)));
  }
  const result = build(
    args.map((arg) => (isBinary(arg) ? callHelper(STRING, bytesAsCharacters, [arg]) : arg)),
  );
  return result.type.kind === 'string' ? callHelper(BINARY, charactersAsBytes, [result]) : result;
}

export function textOrBytes(
  type: SqlType,
  run: Helper,
): (args: readonly Expr[], settings: SqlSettings) => Expr {
  return (args, settings) => onTextOrBytes(args, settings, (converted) => callHelper(type, run, converted));
}
