// Puts the conditions of filters in the order in which a Spark job tests them. That decides whether a condition
// that would fail on a row is reached.
import { childrenOf, isNull, not, negated, type Expr, type InputColumn } from './tree';

/** Each must be true for the row to go on, so a null one ends an AND just as a false one does. */
export function conditionsInOrder(filters: readonly Expr[]): Expr[] {
  const conditions = filters.flatMap(conjunctsOf);
  const required = new Set(conditions.flatMap((condition) => [...columnsRequiredBy(condition)]));
  // Spark tests that such a column is not null before the first condition that reads it.
  return conditions.flatMap((condition) => {
    const read = inputsUnder(condition, childrenOf);
    const isOwnCheck = read.length === 1 && columnsRequiredBy(condition).size === 1;
    const unchecked = read.filter((column) => column.nullable && required.delete(column.source));
    return [...(isOwnCheck ? [] : unchecked.map((column) => not(isNull(column)))), condition];
  });
}

function conjunctsOf(condition: Expr): Expr[] {
  const conjuncts: Expr[] = [];
  const pending = [condition];
  const seen = new Set<Expr>();
  for (let next; (next = pending.pop());) {
    if (seen.has(next)) continue;
    seen.add(next);
    const opposite = negated(next);
    if (next.kind === 'named' && next.value.kind === 'logic' && !next.value.shortCircuitOn)
      pending.push(next.value);
    else if (next.kind === 'logic' && !next.shortCircuitOn) pending.push(next.right, next.left);
    else if (opposite?.kind === 'logic' && opposite.shortCircuitOn)
      pending.push(not(opposite.right), not(opposite.left));
    else conjuncts.push(next);
  }
  return conjuncts;
}

/** The columns in which a null keeps the condition from being true. */
function columnsRequiredBy(condition: Expr): Set<InputColumn> {
  const tested = negated(condition);
  const passesNullOn = (expr: Expr): readonly Expr[] =>
    expr.kind === 'named' || (expr.kind === 'call' && !expr.acceptsNulls) ? childrenOf(expr) : [];
  return new Set(
    inputsUnder(tested?.kind === 'is-null' ? tested.value : condition, passesNullOn).map(
      ({ source }) => source,
    ),
  );
}

function inputsUnder(root: Expr, next: (expr: Expr) => readonly Expr[]): Extract<Expr, { kind: 'input' }>[] {
  const reached = new Set([root]);
  for (const expr of reached) for (const child of next(expr)) reached.add(child);
  return [...reached].filter((expr) => expr.kind === 'input');
}
