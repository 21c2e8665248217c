import { didYouMean, nearest } from '../../base/suggest';
import { SqlError, type Span } from '../errors';
import { callHelper, type Expr } from '../tree';
import { moving } from '../typing/choices';
import type { SqlSettings } from '../typing/settings';
import { showName } from '../typing/structs';
import { coerceArguments, type FunctionDefinition } from './definition';
import { FAMILIES } from './families';
import { whyUnsupported } from './unsupported';

const BY_NAME = new Map(
  FAMILIES.flatMap(({ functions }) =>
    functions.flatMap((definition) =>
      [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition]),
    ),
  ),
);

/** JavaScript limits the arguments of one call. IN is exempt, since its items are not passed as arguments. */
const MAX_ARGUMENTS = 10_000;

export function isBuiltIn(name: string): boolean {
  return BY_NAME.has(name);
}

const isRequired = (label: string): boolean => /^\w+$/.test(label);

export function needsNoArguments(name: string): boolean {
  const definition = BY_NAME.get(name);
  return definition !== undefined && !Object.keys(definition.takes).some(isRequired);
}

export function findFunction(name: string, { functions }: SqlSettings): FunctionDefinition {
  const definition = BY_NAME.get(name) ?? functions?.get(name);
  if (definition) return definition;
  const reason = whyUnsupported(name);
  if (reason)
    throw new SqlError('UNSUPPORTED_FEATURE', `Spark's function ${name} is not supported: ${reason}`);
  const known = [...BY_NAME.keys(), ...(functions?.keys() ?? [])].filter((other) => /^\w+$/.test(other));
  throw new SqlError(
    'UNRESOLVED_ROUTINE',
    `there is no function ${showName(name)}.${didYouMean(nearest(name, known))}`,
  );
}

export function usageOf({ name, syntax, takes }: FunctionDefinition): string {
  return syntax ?? `${name}(${Object.keys(takes).join(', ')})`;
}

export function callFunction(
  name: string,
  given: readonly Expr[],
  settings: SqlSettings,
  spans: readonly Span[] = [],
): Expr {
  const definition = findFunction(name, settings);
  const parameters = Object.entries(definition.takes);
  const least = parameters.filter(([label]) => isRequired(label)).length;
  const most = parameters.some(([label]) => label.startsWith('...')) ? Infinity : parameters.length;
  if (given.length < least || given.length > most) {
    const wanted = least === most ? least : most === Infinity ? `${least} or more` : `${least} to ${most}`;
    const problem = `${usageOf(definition)} takes ${wanted} argument${wanted === 1 ? '' : 's'}, not ${given.length}`;
    throw new SqlError('WRONG_NUM_ARGS', problem);
  }

  if (given.length > MAX_ARGUMENTS && name !== 'in') {
    throw new SqlError(
      'SQL_TOO_COMPLEX',
      `${name} has ${given.length} arguments; the limit is ${MAX_ARGUMENTS}`,
    );
  }

  const args = coerceArguments(usageOf(definition), given, definition.takes, settings, spans);
  if ('build' in definition)
    return moving(definition.build(args, settings), { sources: definition.moves?.(args) ?? [] });
  const helper = 'run' in definition ? definition.run : definition.prepare(settings, args);
  return callHelper(definition.returns, helper, args, { returnsNull: definition.nullWhen !== undefined });
}
