import { failData } from '../../../base/errors';
import { checkElements } from '../../runtime/limits';
import { concatenate, joinStrings } from '../../runtime/strings';
import { callHelper, caseOf, reduceBalanced, constant, isNull, type Expr, type Helper } from '../../tree';
import { BINARY, BOOLEAN, INT, isNested, STRING, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { unify } from '../../typing/common-type';
import { ANY_ARRAY, oneOf, STRING_ARRAY, STRING_OR_BINARY } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { arrayArguments, type FunctionFamily } from '../definition';
import { onTextOrBytes } from './string-or-binary';

function joined(parts: readonly Expr[], pair: Helper): Expr {
  return reduceBalanced(parts, (left, right) => callHelper(left.type, pair, [left, right]));
}

function concatenateArrays(left: Value[], right: Value[]): Value[] {
  checkElements(left.length + right.length);
  return left.concat(right);
}

function concat(parts: readonly Expr[], settings: SqlSettings): Expr {
  if (parts.length === 0) return constant(STRING, '');
  if (parts.some(({ type }) => isNested(type)))
    return joined(unify(parts, 'the parts', settings), concatenateArrays);
  return onTextOrBytes(parts, settings, (texts) => joined(texts, concatenate));
}

type Part = string | null;

function joinNonNull(separator: Part, ...parts: (Part | Part[])[]): Part {
  if (separator === null) return null;
  const present: string[] = [];
  for (const part of parts) {
    if (typeof part === 'string') present.push(part);
    else if (part !== null) for (const item of part) if (item !== null) present.push(item);
  }
  return joinStrings(present, separator);
}

function elt([position, ...given]: readonly Expr[], settings: SqlSettings): Expr {
  const type = given.every((choice) => choice.type.kind === 'binary') ? BINARY : STRING;
  const branches = given.map((choice, i) => ({
    when: callHelper(BOOLEAN, (wanted: number) => wanted === i + 1, [position]),
    then: cast(choice, type, settings),
  }));
  const outside = (wanted: number): never =>
    failData('INVALID_ARRAY_INDEX', `there is no choice ${wanted} among ${given.length}`);
  return caseOf(
    [{ when: isNull(position), then: constant(type, null) }, ...branches],
    callHelper(type, outside, [position]),
  );
}

export const family: FunctionFamily = {
  title: 'Joining',
  functions: [
    {
      name: 'concat',
      aliases: ['||'],
      takes: { '...parts': oneOf(STRING_OR_BINARY, ANY_ARRAY) },
      returns: 'string, or binary or an array where all parts are',
      doc: 'The parts one after the other.',
      examples: {
        "'order-' || 7": 'order-7',
        'concat(array(1), array(2, 3))': '[1, 2, 3]',
        "'a' || NULL": null,
      },
      moves: arrayArguments,
      build: concat,
    },
    {
      name: 'concat_ws',
      takes: { separator: STRING, '...parts': oneOf(STRING, STRING_ARRAY) },
      returns: 'string',
      nulls: 'Null parts are skipped. Null only for a null separator.',
      doc: 'Strings, and the strings in arrays, with a separator between them.',
      examples: { "concat_ws('/', 'a', NULL, array('b', 'c'))": 'a/b/c' },
      build: (args) =>
        callHelper(STRING, joinNonNull, args, { acceptsNulls: true, returnsNull: args[0].nullable }),
    },
    {
      name: 'array_join',
      takes: { array: STRING_ARRAY, separator: STRING, 'forNull?': STRING },
      returns: STRING,
      doc: 'The elements with a separator between them. Null elements are skipped, unless there is a text for them.',
      examples: {
        "array_join(array('a', NULL, 'b'), ',')": 'a,b',
        "array_join(array('a', NULL), ',', '?')": 'a,?',
      },
      run: (items: Part[], separator: string, forNull: Part = null) =>
        joinNonNull(
          separator,
          items.map((item) => item ?? forNull),
        ),
    },
    {
      name: 'elt',
      takes: { position: INT, choice: STRING_OR_BINARY, '...more': STRING_OR_BINARY },
      returns: 'string, or binary where all choices are',
      nulls: 'Null if the position or the chosen value is.',
      doc: 'The choice at a position, from 1. Any other position is an error.',
      examples: { "elt(2, 'low', 'high')": 'high' },
      build: elt,
    },
  ],
};
