// Changes to one column of a row, or to one field at any depth. A null parent stays null.
import { getOrAdd } from '../../base/collections';
import { SqlError } from '../errors';
import { constant, isNullConstant, structOf, type NamedExpr, type Expr, type ExprOf } from '../tree';
import { Scope } from './scope';
import {
  fieldsOf,
  expandStruct,
  positionOfField,
  positionsOf,
  showName,
  showPath,
  withFields,
} from './structs';

type Struct = ExprOf<'struct'>;

/** A row that is being changed. It is edited in place, so that many changes stay cheap. */
export class RowEditor {
  private readonly columns: (NamedExpr | undefined)[];
  private readonly added = new Map<string, number>();
  /** Editors for the struct columns whose fields are being changed, by column position. */
  private readonly inner = new Map<number, RowEditor>();

  /** The cached result, which each change clears. */
  private current?: Struct;

  constructor(private readonly row: Struct) {
    this.columns = [...row.fields];
    this.current = row;
  }

  /** The current columns that match a name in any letter case. A renamed column still matches its old name. */
  matching(name: string): NamedExpr[] {
    const added = this.added.get(name.toLowerCase());
    const positions = added === undefined ? positionsOf(fieldsOf(this.row, 'this'), name) : [added];
    for (const position of positions) this.close(position);
    return positions.flatMap((position) => this.columns[position] ?? []);
  }

  /** Replaces the column in its place, or adds it at the end. An untyped NULL takes the type of what it replaces. */
  set(path: readonly string[], value: Expr): void {
    const isUntyped = isNullConstant(value) && value.type.kind === 'void';
    this.edit(path, true, (name, old) => ({
      name: old?.name ?? name,
      expr: old && isUntyped ? constant(old.expr.type, null) : value,
      origin: old?.origin,
    }));
  }

  /** Marks the struct at `path` as not null, for expressions that are evaluated only in that case. */
  assumePresent(path: readonly string[]): void {
    this.edit(path, false, (_, old) => {
      fieldsOf(old!.expr, showPath(path));
      const { fields, origin, undeclared } = expandStruct(old!.expr);
      return { ...old!, expr: structOf(fields, undefined, origin, undeclared) };
    });
  }

  drop(path: readonly string[]): void {
    this.edit(path, false, () => undefined);
  }

  rename(path: readonly string[], name: string): void {
    this.edit(path, false, (_, old) => ({ ...old!, name }));
  }

  result(): Struct {
    for (const position of this.inner.keys()) this.close(position);
    return (this.current ??= withFields(
      this.row,
      this.columns.filter((column) => column !== undefined),
    ));
  }

  private edit(path: readonly string[], mayAdd: boolean, change: Change, depth = 0): void {
    const name = path[depth];
    const last = depth === path.length - 1;
    let position = this.find(name);
    if (position === undefined && !(last && mayAdd)) {
      if (depth === 0) new Scope(this).unknown(path);
      positionOfField(fieldsOf(this.result(), 'this'), name);
    }
    this.current = undefined;
    if (position === undefined) this.added.set(name.toLowerCase(), (position = this.columns.length));
    if (last) {
      this.close(position);
      this.columns[position] = change(name, this.columns[position]);
      return;
    }
    const { expr } = this.columns[position]!;
    fieldsOf(expr, showPath(path.slice(0, depth + 1)));
    getOrAdd(this.inner, position, () => new RowEditor(expandStruct(expr))).edit(
      path,
      mayAdd,
      change,
      depth + 1,
    );
  }

  private close(position: number): void {
    const editor = this.inner.get(position);
    if (editor) this.columns[position] = { ...this.columns[position]!, expr: editor.result() };
    this.inner.delete(position);
  }

  /** The position of a column. Where several names differ only in case, an exact match wins. */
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

type Change = (name: string, old: NamedExpr | undefined) => NamedExpr | undefined;
