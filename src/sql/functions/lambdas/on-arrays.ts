import { js } from '../../../base/code';
import { SqlError } from '../../errors';
import type { Expr } from '../../tree';
import { arrayType, BOOLEAN, sameShape, typeName, withNullsAllowed } from '../../types';
import { ANY, ANY_ARRAY, LAMBDA } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import type { FunctionDefinition, FunctionFamily } from '../definition';
import {
  bodyOf,
  collecting,
  conditionOf,
  countSteps,
  elementOf,
  forEachElement,
  forEachIndex,
  indexVariable,
  loop,
  variable,
} from './loops';

function transform([array, lambda]: readonly Expr[]): Expr {
  const variables = [elementOf(array), indexVariable()];
  const body = bodyOf(lambda, variables, 1);
  return loop({
    type: arrayType(body.type, body.nullable),
    collections: [array],
    bodies: [body],
    variables,
    move: { sources: [body], container: array },
    emit(emitter, result, [items]) {
      const next = collecting(emitter, body);
      emitter.add(js`${result} = [];`);
      forEachElement(emitter, items, variables, () => emitter.add(js`${result}.push(${next()});`));
    },
  });
}

function filter([array, lambda]: readonly Expr[], settings: SqlSettings): Expr {
  const variables = [elementOf(array), indexVariable()];
  const test = conditionOf(lambda, variables, settings, 1);
  return loop({
    type: array.type,
    collections: [array],
    bodies: [test],
    variables,
    move: { sources: [array] },
    emit(emitter, result, [items]) {
      emitter.add(js`${result} = [];`);
      forEachElement(emitter, items, variables, (item) =>
        emitter.add(js`if (${emitter.value(test)}) ${result}.push(${item});`),
      );
    },
  });
}

/** An OR, or an AND, over the elements. It stops at the first that gives `decisive`. */
function quantifier(decisive: boolean): Extract<FunctionDefinition, { build: unknown }>['build'] {
  const [stop, otherwise] = decisive ? [js`true`, js`false`] : [js`false`, js`true`];
  return ([array, lambda], settings) => {
    const variables = [elementOf(array)];
    const test = conditionOf(lambda, variables, settings);
    return loop({
      type: BOOLEAN,
      collections: [array],
      bodies: [test],
      variables,
      returnsNull: test.nullable,
      emit(emitter, result, [items]) {
        emitter.add(js`${result} = ${otherwise};`);
        forEachElement(emitter, items, variables, () => {
          const outcome = emitter.value(test);
          emitter.add(js`if (${outcome} !== ${otherwise} && (${result} = ${outcome}) === ${stop}) break;`);
        });
      },
    });
  };
}

const STEPS_AN_ENTRY = 10;

function aggregate([array, start, merge, finish]: readonly Expr[]): Expr {
  const element = elementOf(array);
  const sum = variable(withNullsAllowed(start.type), true);
  const merged = bodyOf(merge, [sum, element]);
  if (merged.type.kind !== 'void' && !sameShape(merged.type, sum.type))
    throw new SqlError(
      'DATATYPE_MISMATCH',
      `the lambda gives ${typeName(merged.type)}, and must give the type of the start, ${typeName(sum.type)}; cast one of the two`,
    );
  const finished = finish ? bodyOf(finish, [sum]) : sum;
  return loop({
    type: finished.type,
    collections: [array],
    bodies: [start, merged, finished],
    variables: [sum, element],
    returnsNull: finished.nullable,
    emit(emitter, result, [items]) {
      const sofar = emitter.declare(emitter.value(start));
      forEachElement(emitter, items, [element], () => {
        // A merge that adds to an array or a map copies all that is in it.
        if (sum.type.kind === 'array') countSteps(emitter, js`(${sofar}?.length ?? 0)`);
        if (sum.type.kind === 'map') countSteps(emitter, js`(${sofar}?.size ?? 0) * ${STEPS_AN_ENTRY}`);
        emitter.bind(sum, emitter.declare(sofar));
        emitter.add(js`${sofar} = ${emitter.value(merged)};`);
      });
      emitter.bind(sum, sofar);
      emitter.add(js`${result} = ${emitter.value(finished)};`);
    },
  });
}

function zipWith([left, right, lambda]: readonly Expr[]): Expr {
  const variables = [elementOf(left, true), elementOf(right, true)];
  const body = bodyOf(lambda, variables);
  return loop({
    type: arrayType(body.type, body.nullable),
    collections: [left, right],
    bodies: [body],
    variables,
    move: { sources: [body] },
    emit(emitter, result, arrays) {
      const next = collecting(emitter, body);
      emitter.add(js`${result} = [];`);
      forEachIndex(
        emitter,
        emitter.declare(js`Math.max(${arrays[0]}.length, ${arrays[1]}.length)`),
        (index) => {
          for (const [i, items] of arrays.entries())
            emitter.bind(variables[i], emitter.declare(js`${items}[${index}] ?? null`));
          emitter.add(js`${result}.push(${next()});`);
        },
      );
    },
  });
}

const NULL_FOR_NULL_ARRAY = 'Null for a null array.';

export const family: FunctionFamily = {
  title: 'Lambdas on arrays',
  functions: [
    {
      name: 'transform',
      takes: { array: ANY_ARRAY, lambda: LAMBDA },
      returns: 'an array',
      nulls: NULL_FOR_NULL_ARRAY,
      doc: 'The lambda’s result for each element. A second parameter gets the index, from 0.',
      examples: { 'transform(array(5, 6), (n, i) -> n * 10 + i)': '[50, 61]' },
      build: transform,
    },
    {
      name: 'filter',
      takes: { array: ANY_ARRAY, lambda: LAMBDA },
      returns: 'the type of `array`',
      nulls: NULL_FOR_NULL_ARRAY,
      doc: 'The elements for which the lambda is true. A second parameter gets the index, from 0.',
      examples: { 'filter(array(4, NULL, 9), n -> n > 5)': '[9]' },
      build: filter,
    },
    {
      name: 'exists',
      takes: { array: ANY_ARRAY, lambda: LAMBDA },
      returns: 'boolean',
      nulls: 'Null for a null array, or if the lambda is true for no element and null for one.',
      doc: 'Whether the lambda is true for an element. Those after it are not looked at.',
      examples: { 'exists(array(4, 9), n -> n > 5)': 'true', 'exists(array(4, NULL), n -> n > 5)': null },
      build: quantifier(true),
    },
    {
      name: 'forall',
      takes: { array: ANY_ARRAY, lambda: LAMBDA },
      returns: 'boolean',
      nulls: 'Null for a null array, or if the lambda is false for no element and null for one.',
      doc: 'Whether the lambda is true for every element.',
      examples: { 'forall(array(4, 9), n -> n > 5)': 'false' },
      build: quantifier(false),
    },
    {
      name: 'aggregate',
      aliases: ['reduce'],
      takes: { array: ANY_ARRAY, start: ANY, merge: LAMBDA, 'finish?': LAMBDA },
      returns: 'the type of `start`, or of what `finish` gives',
      nulls: 'Null for a null array, or if the last lambda gives null.',
      doc: 'Merges each element into a value that begins as `start`, and keeps its type. `finish` is applied to the outcome.',
      examples: { 'aggregate(array(4, 9), 0, (total, n) -> total + n, total -> total / 2)': '6.5' },
      build: aggregate,
    },
    {
      name: 'zip_with',
      takes: { a: ANY_ARRAY, b: ANY_ARRAY, lambda: LAMBDA },
      returns: 'an array',
      nulls: NULL_FOR_NULL_ARRAY,
      doc: 'The lambda’s result for the elements at each index. The shorter array is filled up with nulls.',
      examples: { 'zip_with(array(1, 2), array(30), (a, b) -> a + b)': '[31, null]' },
      build: zipWith,
    },
  ],
};
