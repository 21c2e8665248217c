// Columns that the steps name, that this version of the schema lacks, and that have no default in the others.
// Dropping one does nothing. Nor does passing, renaming or masking one that was removed upstream.
import { quote } from '../base/errors';
import type { AddedColumn, Schema } from '../formats/format';
import { SqlError } from '../sql/errors';
import type { Plan, Row } from '../sql/plan';
import { StepError } from '../sql/step-error';
import { inputsOf, type Expr, type NamedExpr } from '../sql/tree';
import { showName, withFields } from '../sql/typing/structs';

/** The plan without those columns. `needed` names, in lower case, any whose value it still reads. */
export function withoutMissingColumns(
  plan: Plan,
  wasRemoved: (name: string) => boolean,
): { plan: Plan; needed: Set<string> } {
  const { operators, errors, warnings, dropsRecordType, secrets } = plan;
  const value = pruned(plan.emit.value, wasRemoved);
  const read = [...inputsOf([value, ...operators.map(({ condition }) => condition)])];
  return {
    plan: { operators, errors, warnings, dropsRecordType, secrets, emit: { ...plan.emit, value } },
    needed: new Set(read.filter(({ isMissing }) => isMissing).map(({ name }) => name.toLowerCase())),
  };
}

/** Tests that a column is in no newer version. `versions` come newest first, and may include `schema`. */
export function removedColumnsOf(schema: Schema, versions: readonly Schema[]): (name: string) => boolean {
  const position = versions.findIndex((version) => version.isSameAs(schema));
  const newer = (position < 0 ? versions : versions.slice(0, position)).map((version) =>
    version.columnNames(),
  );
  return (name) => !newer.some((columns) => columns.has(name));
}

export function describeAdded(name: string, column: AddedColumn): string {
  const outcome =
    typeof column === 'object'
      ? `which is ${quote(column.alias)} here`
      : column === 'default'
        ? 'which takes its default from another version'
        : 'which this version lacks';
  return `the steps name ${quote(name)}, ${outcome}`;
}

export function withNoDefault({ code, missing, span, text }: StepError): StepError {
  const problem = `there is no column ${showName(missing!)}. Another version of the schema has it, but with no default`;
  return new StepError(new SqlError(code, problem, span, missing), text);
}

function pruned(struct: Row, wasRemoved: (name: string) => boolean): Row {
  const inner = (expr: Expr): Expr => (expr.kind === 'struct' ? pruned(expr, wasRemoved) : expr);
  const kept = struct.fields.filter(
    (column) => !standsForMissing(column) || !wasRemoved(column.origin!.name),
  );
  return withFields(
    struct,
    kept.map((column) => ({ ...column, expr: inner(column.expr) })),
  );
}

/** A column that replaces a missing one is kept if it is made of other columns alone. */
function standsForMissing({ origin, expr }: NamedExpr): boolean {
  if (!origin?.isMissing) return false;
  const inputs = [...inputsOf([expr])];
  return inputs.length === 0 || inputs.some(({ isMissing }) => isMissing);
}
