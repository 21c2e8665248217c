import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import { callHelper, type Expr } from '../tree';
import { moving } from '../typing/choices';
import type { SqlSettings } from '../typing/settings';
import { showName } from '../typing/structs';
import { checkTimeAllowed } from '../typing/time-type';
import { coerceArguments, type FunctionDefinition, type WrittenArgument } from './definition';
import { coreFamilies, eachFamily } from './families';
import { whyUnsupported } from './unsupported';

function namesOf({ name, aliases = [] }: FunctionDefinition): string[] {
  return [name, ...aliases];
}

/** The functions of the families that have been loaded so far. */
const BY_NAME = new Map<string, FunctionDefinition>();

function findBuiltIn(name: string): FunctionDefinition | undefined {
  for (const { functions } of BY_NAME.has(name) ? [] : eachFamily()) {
    for (const definition of functions) for (const one of namesOf(definition)) BY_NAME.set(one, definition);
    if (BY_NAME.has(name)) break;
  }
  return BY_NAME.get(name);
}

/** JavaScript limits the arguments of one call. IN is exempt, since its items are not passed as arguments. */
const MAX_ARGUMENTS = 10_000;

/** A user's function may have any other name. It then wins, so that a new built-in one breaks no pipeline. */
export function isReserved(name: string): boolean {
  const names = coreFamilies().flatMap(({ functions }) => functions.flatMap(namesOf));
  return names.includes(name) && name !== 'kafka_schema_name';
}

const isRequired = (label: string): boolean => /^\w+$/.test(label);

export function needsNoArguments(name: string): boolean {
  const definition = findBuiltIn(name);
  return definition !== undefined && !Object.keys(definition.takes).some(isRequired);
}

export function findFunction(name: string, { functions }: SqlSettings): FunctionDefinition {
  const definition = functions?.get(name) ?? findBuiltIn(name);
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
  written: readonly WrittenArgument[] = [],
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

  const args = coerceArguments(usageOf(definition), given, definition.takes, settings, written);
  const result = buildCall(definition, args, settings, written);
  for (const { type } of [...args, result]) checkTimeAllowed(type, settings);
  return result;
}

function buildCall(
  definition: FunctionDefinition,
  args: readonly Expr[],
  settings: SqlSettings,
  written: readonly WrittenArgument[],
): Expr {
  if ('build' in definition)
    return moving(definition.build(args, settings, written), { sources: definition.moves?.(args) ?? [] });
  const helper = 'run' in definition ? definition.run : definition.prepare(settings, args);
  return callHelper(definition.returns, helper, args, { returnsNull: definition.nullWhen !== undefined });
}
