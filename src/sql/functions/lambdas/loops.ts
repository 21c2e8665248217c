// What the higher-order functions share: applying a lambda, and the loops that they compile to.
import { js, type Code } from '../../../base/code';
import type { Emitter } from '../../emitter';
import { SqlError } from '../../errors';
import { checkLength, checkSteps, roughLength } from '../../runtime/limits';
import type { Expr, ExprOf, Move } from '../../tree';
import { BOOLEAN, INT, isNested, typeName, type ArrayType, type MapType, type SqlType } from '../../types';
import { cast } from '../../typing/cast';
import type { SqlSettings } from '../../typing/settings';

export type Variable = ExprOf<'variable'>;

/** `from` is the array or the map whose elements the variable takes, if it does. */
export function variable(type: SqlType, nullable: boolean, from?: Expr): Variable {
  return { kind: 'variable', type, nullable, move: from && { sources: [from] } };
}

export function elementOf(array: Expr, nullable = (array.type as ArrayType).containsNull): Variable {
  return variable((array.type as ArrayType).element, nullable, array);
}

export function indexVariable(): Variable {
  return variable(INT, false);
}

export function entryOf(map: Expr): [key: Variable, value: Variable] {
  const { key, value, containsNull } = map.type as MapType;
  return [variable(key, false), variable(value, containsNull, map)];
}

/** The lambda's result for these variables, of which it may leave out `optional`. Any other expression is its own result. */
export function bodyOf(lambda: Expr, variables: readonly Variable[], optional = 0): Expr {
  if (lambda.kind !== 'lambda') return lambda;
  const { parameterCount, span } = lambda;
  if (parameterCount <= variables.length && parameterCount >= variables.length - optional)
    return lambda.apply(variables);
  const wanted = optional > 0 ? `${variables.length - optional} or ${variables.length}` : variables.length;
  throw new SqlError(
    'INVALID_LAMBDA_FUNCTION_CALL',
    `this lambda must have ${wanted} parameters, not ${parameterCount}`,
    span,
  );
}

export function refuseResult(body: Expr, wanted: SqlType): never {
  throw new SqlError(
    'DATATYPE_MISMATCH',
    `the lambda must give ${typeName(wanted)}, but gives ${typeName(body.type)}`,
  );
}

export function conditionOf(
  lambda: Expr,
  variables: readonly Variable[],
  settings: SqlSettings,
  optional = 0,
): Expr {
  const body = bodyOf(lambda, variables, optional);
  return ['boolean', 'void'].includes(body.type.kind)
    ? cast(body, BOOLEAN, settings)
    : refuseResult(body, BOOLEAN);
}

interface Loop {
  readonly type: SqlType;
  /** The result is null if one of these is. */
  readonly collections: readonly Expr[];
  /** All other expressions that `emit` evaluates. */
  readonly bodies: readonly Expr[];
  readonly variables: readonly Variable[];
  readonly returnsNull?: boolean;
  readonly move?: Move;
  /** Emits statements that set `result`, given the values of the collections. */
  emit(emitter: Emitter, result: Code, collections: Code[]): void;
}

export function loop({ type, collections, bodies, variables, returnsNull = false, move, emit }: Loop): Expr {
  const failure = collections.find(({ kind }) => kind === 'failure');
  if (failure) return { ...failure, type };
  return {
    kind: 'loop',
    type,
    nullable: returnsNull || collections.some(({ nullable }) => nullable),
    args: [...collections, ...bodies],
    variables,
    move,
    emit: (emitter) =>
      emitter.unlessNull(collections, (result) =>
        emit(
          emitter,
          result,
          collections.map((one) => emitter.value(one)),
        ),
      ),
  };
}

/** Loops within loops multiply, so their turns are counted for the whole record. */
export function countSteps(emitter: Emitter, count: Code): void {
  emitter.add(js`${emitter.program.bind(checkLoopSteps)}(${emitter.stepCounter()} += ${count});`);
}

function checkLoopSteps(steps: number): void {
  checkSteps(steps, 'the lambdas');
}

export function forEachIndex(emitter: Emitter, length: Code, body: (index: Code) => void): void {
  const index = emitter.program.name(js`i`);
  countSteps(emitter, length);
  emitter.block(js`for (let ${index} = 0; ${index} < ${length}; ${index}++)`, () => body(index));
}

export function forEachElement(
  emitter: Emitter,
  items: Code,
  [element, position]: readonly Variable[],
  body: (item: Code) => void,
): void {
  forEachIndex(emitter, js`${items}.length`, (index) => {
    emitter.bind(element, emitter.declare(js`${items}[${index}]`));
    if (position) emitter.bind(position, index);
    body(emitter.value(element));
  });
}

export function forEachEntry(
  emitter: Emitter,
  map: Code,
  variables: readonly Variable[],
  body: (key: Code, value: Code) => void,
): void {
  const key = emitter.program.name(js`key`);
  const value = emitter.program.name(js`value`);
  countSteps(emitter, js`${map}.size`);
  emitter.block(js`for (const [${key}, ${value}] of ${map})`, () => {
    emitter.bind(variables[0], key);
    emitter.bind(variables[1], value);
    body(key, value);
  });
}

/** Returns what evaluates `body` in each turn of a loop that keeps its results, whose sizes together have a limit. */
export function collecting(emitter: Emitter, body: Expr): () => Code {
  const { type } = body;
  if (!isNested(type) && type.kind !== 'string' && type.kind !== 'binary') return () => emitter.value(body);
  const { program } = emitter;
  const length = emitter.declare(js`0`);
  return () => {
    const value = emitter.value(body);
    emitter.add(js`${program.bind(checkLength)}(${length} += ${program.bind(roughLength)}(${value}));`);
    return value;
  };
}
