import { and, caseOf, constant, isNull, not, or, type Expr } from '../../tree';
import { BOOLEAN } from '../../types';
import { ANY } from '../../typing/parameters';
import type { FunctionDefinition, FunctionFamily } from '../definition';

function isTrue(value: Expr): Expr {
  return caseOf([{ when: value, then: constant(BOOLEAN, true) }], constant(BOOLEAN, false));
}

function truthTest(word: string, example: string, test: (value: Expr) => Expr): FunctionDefinition {
  return {
    name: `is ${word}`,
    syntax: `value IS [NOT] ${word.toUpperCase()}`,
    takes: { value: word === 'unknown' ? ANY : BOOLEAN },
    returns: 'boolean',
    nulls: 'Never null.',
    doc: `Whether the value is ${word === 'unknown' ? 'null' : word}.`,
    examples: { [`${example} IS ${word.toUpperCase()}`]: 'true' },
    build: ([value]) => test(value),
  };
}

export const family: FunctionFamily = {
  title: 'Logic',
  functions: [
    {
      name: 'and',
      syntax: 'a AND b',
      takes: { a: BOOLEAN, b: BOOLEAN },
      returns: 'boolean',
      nulls: 'False if either side is false, and otherwise null if either is null.',
      doc: 'Both. The right side is not evaluated when the left is false.',
      examples: { 'false AND NULL': 'false', 'true AND NULL': null },
      build: ([a, b]) => and(a, b),
    },
    {
      name: 'or',
      syntax: 'a OR b',
      takes: { a: BOOLEAN, b: BOOLEAN },
      returns: 'boolean',
      nulls: 'True if either side is true, and otherwise null if either is null.',
      doc: 'Either. The right side is not evaluated when the left is true.',
      examples: { 'NULL OR true': 'true' },
      build: ([a, b]) => or(a, b),
    },
    {
      name: 'not',
      syntax: 'NOT a',
      takes: { a: BOOLEAN },
      returns: 'boolean',
      doc: 'The opposite.',
      examples: { 'NOT 1 > 2': 'true' },
      build: ([a]) => not(a),
    },
    {
      name: 'isnull',
      takes: { value: ANY },
      returns: 'boolean',
      nulls: 'Never null.',
      doc: 'The same as `value IS NULL`.',
      examples: { 'NULL IS NULL': 'true' },
      build: ([value]) => isNull(value),
    },
    {
      name: 'isnotnull',
      takes: { value: ANY },
      returns: 'boolean',
      nulls: 'Never null.',
      doc: 'The same as `value IS NOT NULL`.',
      examples: { "isnotnull('')": 'true' },
      build: ([value]) => not(isNull(value)),
    },
    truthTest('true', '(1 < 2)', isTrue),
    truthTest('false', '(1 > 2)', (value) => isTrue(not(value))),
    truthTest('unknown', '(1 < NULL)', isNull),
  ],
};
