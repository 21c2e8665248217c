import { isNullConstant, type Expr } from '../../tree';
import { cachedParser } from '../definition';

/**
 * `cachedParser` for `args[index]`. If an argument is a constant null, so is the result, and a bad constant
 * is no error.
 */
export function cachedParserAt<T>(
  args: readonly Expr[],
  index: number,
  parse: (text: string) => T,
): (text: string) => T {
  return args.some(isNullConstant) ? parse : cachedParser(args[index], parse);
}
