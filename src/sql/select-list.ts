// Makes the row that a SELECT list gives.
import { SqlError, withSpan } from './errors';
import type { Row } from './plan';
import type { Node, NodeOf, SelectQuery } from './syntax/nodes';
import { named, structOf, type Expr, type NamedExpr, type UndeclaredMembers } from './tree';
import { sameType } from './types';
import type { Analyzer } from './typing/analyzer';
import { originOfStruct } from './typing/choices';
import type { Scope } from './typing/scope';
import { showName, showPath } from './typing/structs';

export class SelectList {
  /** The struct whose fields a `name.*` has made the row of, by its name. */
  readonly unwrapped = new Map<string, Expr>();
  private readonly columns: NamedExpr[] = [];
  private readonly taken = new Set<string>();
  private origin: Row['origin'];
  private undeclared?: UndeclaredMembers;

  /** Only the columns of a step's outermost query need names, and different ones. */
  constructor(
    private readonly query: SelectQuery,
    private readonly scope: Scope,
    private readonly analyzer: Analyzer,
    private readonly isOutermost: boolean,
  ) {
    this.origin = scope.row.origin;
  }

  add(item: Node): void {
    const { scope, analyzer } = this;
    withSpan(item.span, () => {
      const made = this.renamed(item.kind === 'star' ? this.expand(item) : analyzer.columns(item));
      this.noteUnwrapping(item);
      for (const { name, expr, origin } of made) {
        if (this.isOutermost) this.checkName(name);
        const old = item.kind === 'star' ? undefined : scope.column(name);
        const replaces = old?.origin && sameType(old.expr.type, expr.type);
        this.columns.push({
          name,
          expr: named(name, analyzer.checked(expr)),
          origin: replaces ? old.origin : origin,
        });
        if (item.kind === 'alias') scope.addLateralAlias(this.columns.at(-1)!);
      }
      for (const { name } of made) this.taken.add(name.toLowerCase());
    });
  }

  row(): Row {
    return structOf(this.columns, undefined, this.origin, this.undeclared);
  }

  /** Only a star passes on the members that the input does not declare. */
  private expand(star: NodeOf<'star'>): NamedExpr[] {
    const { fields, undeclared: added } = this.analyzer.star(star);
    const earlier = this.undeclared;
    if (added)
      this.undeclared = {
        sources: [...(earlier?.sources ?? []), ...added.sources],
        hidden: [...(earlier?.hidden ?? []), ...added.hidden],
        leading: earlier?.leading ?? [...this.columns.map(({ name }) => name), ...added.leading],
      };
    return [...fields];
  }

  private renamed(columns: NamedExpr[]): NamedExpr[] {
    const { columnNames } = this.query;
    if (!columnNames) return columns;
    if (columnNames.length === columns.length)
      return columns.map((column, i) => ({ ...column, name: columnNames[i] }));
    throw new SqlError(
      'ASSIGNMENT_ARITY_MISMATCH',
      `these are ${columnNames.length} names for ${columns.length} columns`,
    );
  }

  private checkName(name: string): void {
    if (name === '') throw new SqlError('MISSING_ALIAS', 'this column needs a name: add AS and one');
    if (this.taken.has(name.toLowerCase()))
      throw alreadyExists(name, `to replace it, use * EXCEPT (${showName(name)})`);
  }

  private noteUnwrapping(item: Node): void {
    const { items } = this.query;
    if (item.kind !== 'star' || item.path.length === 0 || this.scope.isTable(item.path)) return;
    if (items.some((other) => other !== item && other.kind === 'star')) return;
    const struct = this.scope.resolve(item.path).expr;
    this.unwrapped.set(showPath(item.path), struct);
    if (item === items[0]) this.origin = originOfStruct(struct) ?? this.origin;
  }
}

export function alreadyExists(name: string, advice: string): SqlError {
  return new SqlError('COLUMN_ALREADY_EXISTS', `there is a column ${showName(name)} already; ${advice}`);
}
