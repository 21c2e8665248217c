import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import type { FunctionDefinition } from '../functions/definition';
import type { Node } from '../syntax/nodes';
import { parseExpression } from '../syntax/parse';

/** Puts arguments such as `digitChar => '#'` in their places, with defaults for those before them that are left out. */
export function inPositions(
  args: readonly Node[],
  { name, argumentNames }: FunctionDefinition,
): readonly Node[] {
  const firstNamed = args.findIndex(({ kind }) => kind === 'named-argument');
  if (firstNamed < 0) return args;
  const { span } = args[firstNamed];
  if (!argumentNames)
    throw new SqlError(
      'NAMED_PARAMETERS_NOT_SUPPORTED',
      `${name} takes its arguments in order, not by name`,
      span,
    );

  const names = Object.keys(argumentNames);
  const placed: (Node | undefined)[] = args.slice(0, firstNamed);
  for (const arg of args.slice(firstNamed)) {
    if (arg.kind !== 'named-argument')
      throw new SqlError(
        'UNEXPECTED_POSITIONAL_ARGUMENT',
        'after a named argument, each needs its name',
        arg.span,
      );
    const position = names.findIndex((known) => known.toLowerCase() === arg.name.toLowerCase());
    if (position < 0) {
      const hint = didYouMean(nearest(arg.name, names)) || ` It has ${names.join(', ')}.`;
      throw new SqlError('UNRECOGNIZED_PARAMETER_NAME', `${name} has no such parameter.${hint}`, arg.span);
    }
    if (placed[position])
      throw new SqlError(
        'DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT',
        `${names[position]} is given twice`,
        arg.span,
      );
    placed[position] = arg.value;
  }

  const missing = names.find((known, i) => !placed[i] && argumentNames[known] === null);
  if (missing)
    throw new SqlError('REQUIRED_PARAMETER_NOT_FOUND', `${name} needs the argument ${missing}`, span);
  return Array.from(placed, (arg, i) => arg ?? { ...parseExpression(argumentNames[names[i]]!), span });
}
