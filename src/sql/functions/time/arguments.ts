import { isNullConstant, type Expr } from '../../tree';
import { parsing } from '../definition';

/** As `parsing` for `args[index]`, but beside a constant null even a wrong constant gives null. */
export function parsingAt<T>(
  args: readonly Expr[],
  index: number,
  parse: (text: string) => T,
): (text: string) => T {
  return args.some(isNullConstant) ? parse : parsing(args[index], parse);
}
