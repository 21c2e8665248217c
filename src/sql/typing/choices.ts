// Values that are only chosen or moved, as by `coalesce` or `element_at`. An output format gives them the
// schema that they had in the input.
import { caseOf, isNullConstant, type Expr, type ExprOf, type InputColumn, type Move } from '../tree';

/** The expression behind the names that steps gave it. */
export function unnamed(expr: Expr): Expr {
  return expr.kind === 'named' ? unnamed(expr.value) : expr;
}

/** All the results that an expression chooses among, apart from NULL. One that makes no choice is its own. */
export function alternativesOf(given: Expr): Expr[] {
  const found = new Set<Expr>();
  const seen = new Set([unnamed(given)]);
  for (const expr of seen) {
    if (expr.kind !== 'case') found.add(expr);
    else for (const result of resultsOf(expr)) seen.add(unnamed(result));
  }
  return [...found].filter((expr) => !isNullConstant(expr));
}

function resultsOf({ branches, otherwise }: ExprOf<'case'>): Expr[] {
  return [...branches.map(({ then }) => then), otherwise];
}

/** Each field of a chosen struct repeats the choice, so a long one is made once, on the whole struct. */
const MAX_REPEATED_RESULTS = 16;

/** The expression as a short choice among input columns and structs, if it is one. */
export function asChoice(given: Expr): ExprOf<'case'> | undefined {
  const choice = unnamed(given);
  if (choice.kind !== 'case') return undefined;
  const results = resultsOf(choice);
  for (const result of results) {
    const inner = unnamed(result);
    if (inner.kind === 'case') results.push(...resultsOf(inner));
    else if (inner.kind !== 'input' && inner.kind !== 'struct' && !isNullConstant(inner)) return undefined;
    if (results.length > MAX_REPEATED_RESULTS) return undefined;
  }
  return choice;
}

/** The same choice, among other results. */
export function mapResults(choice: ExprOf<'case'>, change: (result: Expr) => Expr, nullable: boolean): Expr {
  const branches = choice.branches.map(({ when, then }) => ({ when, then: change(then) }));
  return caseOf(branches, change(choice.otherwise), nullable);
}

/** The first of the columns, if each stands for an input column and all have one schema. */
export function commonOrigin(origins: readonly (InputColumn | undefined)[]): InputColumn | undefined {
  const [first] = origins;
  return origins.every((origin) => origin && (origin === first || first?.hasSchemaOf?.(origin)))
    ? first
    : undefined;
}

/** The input struct that a struct value is, was edited from, or is chosen from. */
export function originOfStruct(struct: Expr): InputColumn | undefined {
  return commonOrigin(
    alternativesOf(struct).map((expr) =>
      expr.kind === 'input' ? expr.source : expr.kind === 'struct' ? expr.origin : undefined,
    ),
  );
}

/** Notes that a call computes nothing, and only moves the values of `move.sources`. */
export function moving(result: Expr, move: Move): Expr {
  const isNewCall = result.kind === 'call' && !result.move && !move.sources.includes(result);
  return isNewCall && move.sources.length > 0 ? { ...result, move } : result;
}
