// Under `if(i IS NULL, NULL, …)` the fields of a lambda's `i` are only as nullable as their schema says. Knowing
// that lets a rebuilt element keep its schema.
import type { Name, Node } from '../syntax/nodes';
import type { Expr } from '../tree';
import type { Value } from '../types';

/** The names that cannot be null where `test` is true, or where it is not. */
export function namesPresent(test: Node, isTrue: boolean): Name[] {
  if (test.kind !== 'call') return [];
  if (test.name === (isTrue ? 'and' : 'or')) return test.args.flatMap((arg) => namesPresent(arg, isTrue));
  const [arg] = test.args;
  if (test.name === 'not' && arg?.kind === 'call' && arg.name === 'isnull') return namesPresent(arg, !isTrue);
  return test.name === (isTrue ? 'isnotnull' : 'isnull') && arg?.kind === 'name' ? [arg] : [];
}

/** The same struct, where a test has shown that it is not null. */
export function present(struct: Expr): Expr {
  const { type, nullable } = struct;
  if (!nullable || type.kind !== 'struct') return struct;
  const move = { sources: [struct] };
  return { kind: 'call', type, nullable: false, helper: itself, args: [struct], acceptsNulls: true, move };
}

function itself(value: Value): Value {
  return value;
}
