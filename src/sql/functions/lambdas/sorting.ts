import { js } from '../../../base/code';
import { failData } from '../../../base/errors';
import type { Expr } from '../../tree';
import { INT } from '../../types';
import { bodyOf, countSteps, elementOf, loop, refuseResult } from './loops';

/** `array_sort` with a comparator. The sort is stable. */
export function sortedBy(array: Expr, lambda: Expr): Expr {
  const variables = [elementOf(array), elementOf(array)];
  const order = bodyOf(lambda, variables);
  if (order.type.kind !== 'int') refuseResult(order, INT);
  return loop({
    type: array.type,
    collections: [array],
    bodies: [order],
    variables,
    move: { sources: [array] },
    emit(emitter, result, [items]) {
      const { program } = emitter;
      const [compare, a, b] = [js`compare`, js`a`, js`b`].map((prefix) => program.name(prefix));
      emitter.block(js`function ${compare}(${a}, ${b})`, () => {
        emitter.bind(variables[0], a);
        emitter.bind(variables[1], b);
        countSteps(emitter, js`1`);
        emitter.add(js`return ${emitter.value(order)} ?? ${program.bind(refuseNullOrder)}();`);
      });
      emitter.add(js`${result} = ${items}.toSorted(${compare});`);
    },
  });
}

function refuseNullOrder(): never {
  return failData(
    'COMPARATOR_RETURNS_NULL',
    'the lambda of array_sort gives null; it must give a number below, at or above 0',
  );
}
