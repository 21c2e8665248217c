import { SqlError } from '../../errors';
import { isNullConstant, type Expr } from '../../tree';
import { typeName } from '../../types';
import { familyOf, fit, type Parameter } from '../../typing/parameters';
import type { Settings } from '../../typing/settings';
import { parsing } from '../definition';

/** As `parsing` for `args[index]`, but beside a constant null even a wrong constant gives null. */
export function parsingAt<T>(
  args: readonly Expr[],
  index: number,
  parse: (text: string) => T,
): (text: string) => T {
  return args.some(isNullConstant) ? parse : parsing(args[index], parse);
}

/** For a function whose parameters depend on how many arguments it is given. */
export function fitAll(
  name: string,
  args: readonly Expr[],
  takes: Readonly<Record<string, Parameter>>,
  settings: Settings,
): Expr[] {
  const parameters = Object.entries(takes);
  return args.map((arg, i) => {
    const [label, parameter] = parameters[i];
    const fitted = fit(arg, parameter, settings);
    if (fitted) return fitted;
    const wanted = `${label.replace('?', '')} must be ${familyOf(parameter).name}`;
    throw new SqlError('DATATYPE_MISMATCH', `in ${name}, ${wanted}, but is ${typeName(arg.type)}`);
  });
}
