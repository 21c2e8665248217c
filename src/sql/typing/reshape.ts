// Changes to one column of a row, or to one field at any depth. A null parent stays null.
import { SqlError } from '../errors';
import { structOf, type Column, type Expr, type ExprOf } from '../tree';
import { Scope } from './scope';
import { fieldsOf, opened, positionOfField, positionsOf, showName, showPath, withFields } from './structs';

type Struct = ExprOf<'struct'>;

/** A row that is being changed. Its top level is edited in place, so that many changes stay cheap. */
export class RowEditor {
  private readonly columns: (Column | undefined)[];
  private readonly added = new Map<string, number>();

  constructor(private readonly row: Struct) {
    this.columns = [...row.fields];
  }

  /** Replaces the column in its place, or adds it at the end. */
  set(path: readonly string[], expr: Expr): void {
    this.edit(path, true, (name, old) => ({ name: old?.name ?? name, expr, origin: old?.origin }));
  }

  /** For expressions that are evaluated only where the struct at `path` is not null. */
  assumePresent(path: readonly string[]): void {
    this.edit(path, false, (_, old) => {
      fieldsOf(old!.expr, showPath(path));
      const { fields, origin } = opened(old!.expr);
      return { ...old!, expr: structOf(fields, undefined, origin) };
    });
  }

  drop(path: readonly string[]): void {
    this.edit(path, false, () => undefined);
  }

  rename(path: readonly string[], name: string): void {
    this.edit(path, false, (_, old) => ({ ...old!, name }));
  }

  result(): Struct {
    return withFields(
      this.row,
      this.columns.filter((column) => column !== undefined),
    );
  }

  private edit(path: readonly string[], mayAdd: boolean, change: Change, depth = 0): void {
    const name = path[depth];
    const last = depth === path.length - 1;
    let position = this.find(name);
    if (position === undefined && !(last && mayAdd)) {
      if (depth === 0) new Scope(this.result()).unknown(path);
      positionOfField(fieldsOf(this.result(), 'this'), name);
    }
    if (position === undefined) this.added.set(name.toLowerCase(), (position = this.columns.length));
    const old = this.columns[position];
    if (last) {
      this.columns[position] = change(name, old);
      return;
    }
    fieldsOf(old!.expr, showPath(path.slice(0, depth + 1)));
    const inner = new RowEditor(opened(old!.expr));
    inner.edit(path, mayAdd, change, depth + 1);
    this.columns[position] = { ...old!, expr: inner.result() };
  }

  /** Among names that differ in case only, the exact one is meant. */
  private find(name: string): number | undefined {
    const matches = positionsOf(fieldsOf(this.row, 'this'), name).filter(
      (position) => this.columns[position],
    );
    if (matches.length <= 1) return matches[0] ?? this.added.get(name.toLowerCase());
    const exact = matches.find((position) => this.row.fields[position].name === name);
    if (exact !== undefined) return exact;
    throw new SqlError(
      'AMBIGUOUS_REFERENCE',
      `${showName(name)} matches several columns; write it in their case`,
    );
  }
}

type Change = (name: string, old: Column | undefined) => Column | undefined;
