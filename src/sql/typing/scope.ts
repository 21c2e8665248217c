import { didYouMean, nearest } from '../../base/suggest';
import { SqlError } from '../errors';
import type { Expr, ExprOf, NamedExpr } from '../tree';
import type { SqlType } from '../types';
import { present } from './null-guards';
import { extractField, showName, showPath } from './structs';

/** The input row. `matching` is cheap, while `result` may have to rebuild the whole row. */
interface Row {
  matching(name: string): NamedExpr[];
  result(): ExprOf<'struct'>;
}

interface Variable extends NamedExpr {
  /** The paths, from the variable's name on, that a test has shown not to be null. */
  readonly guarded?: readonly string[];
}

/** The names that an expression can use: the columns of its step's input. */
export class Scope {
  constructor(
    private readonly input: Row,
    private readonly table?: string,
    /**
     * Columns defined earlier in the same step. As in Spark, an input column of the same name takes
     * precedence.
     */
    private readonly lateralAliases = new Map<string, NamedExpr>(),
    /** The parameters of the lambdas around the expression, innermost first. They hide all other names. */
    private readonly variables: readonly Variable[] = [],
  ) {}

  get row(): ExprOf<'struct'> {
    return this.input.result();
  }

  get isInLambda(): boolean {
    return this.variables.length > 0;
  }

  withRow(input: Row): Scope {
    return new Scope(input, this.table, this.lateralAliases);
  }

  withVariables(variables: readonly NamedExpr[]): Scope {
    return new Scope(this.input, this.table, this.lateralAliases, [...variables, ...this.variables]);
  }

  /** Only paths from a lambda's parameter count. */
  withPresent(paths: readonly (readonly string[])[]): Scope {
    if (paths.length === 0 || !this.isInLambda) return this;
    const variables = this.variables.map((one) => ({
      ...one,
      guarded: [...(one.guarded ?? []), ...paths.map(keyOf)],
    }));
    return new Scope(this.input, this.table, this.lateralAliases, variables);
  }

  addLateralAlias(column: NamedExpr): void {
    this.lateralAliases.set(column.name.toLowerCase(), column);
  }

  isTable(path: readonly string[]): boolean {
    return path.length === 1 && path[0].toLowerCase() === this.table?.toLowerCase();
  }

  column(name: string): NamedExpr | undefined {
    const matches = this.input.matching(name);
    if (matches.every(({ expr }) => isSameValue(expr, matches[0].expr))) return matches[0];
    const names = matches.map((match) => showName(match.name)).join(' and ');
    throw new SqlError(
      'AMBIGUOUS_REFERENCE',
      `${showName(name)} matches the columns ${names}; rename one first`,
    );
  }

  find(path: readonly string[]): NamedExpr | undefined {
    const variable = this.variables.find(({ name }) => name.toLowerCase() === path[0].toLowerCase());
    if (variable) return fieldOfVariable(variable, path);
    const qualified = path.length > 1 && this.isTable(path.slice(0, 1)) && this.column(path[1]);
    const first = qualified || (this.column(path[0]) ?? this.lateralAliases.get(path[0].toLowerCase()));
    return (
      first && path.slice(qualified ? 2 : 1).reduce((column, name) => extractField(column.expr, name), first)
    );
  }

  resolve(path: readonly string[]): NamedExpr {
    return this.find(path) ?? this.unknown(path);
  }

  /**
   * Throws UNRESOLVED_COLUMN with a suggestion: a nested field of that name, or else `likely`, or a similar
   * name.
   */
  unknown(path: readonly string[], likely?: string): never {
    const wanted = path.length > 1 && this.isTable(path.slice(0, 1)) ? path.slice(1) : path;
    const known = pathsIn(this.row.type);
    const leafOf = (candidate: readonly string[]): string => candidate[candidate.length - 1];
    // Inside a change event, the row after the change is nearly always the one meant.
    known.sort((a, b) => a.length - b.length || Number(b[0] === 'after') - Number(a[0] === 'after'));
    const sameLeaf = known.find(
      (candidate) => leafOf(candidate).toLowerCase() === leafOf(wanted).toLowerCase(),
    );
    const nearLeaf = nearest(leafOf(wanted), known.map(leafOf));
    const match = sameLeaf ?? known.find((candidate) => leafOf(candidate) === nearLeaf);
    const suggestion = (sameLeaf ? undefined : likely) ?? (match && showPath(match));
    const hint = suggestion ? didYouMean(suggestion) : this.listing();
    throw new SqlError(
      'UNRESOLVED_COLUMN',
      `there is no column ${showPath(path)}.${hint}`,
      undefined,
      wanted[0],
    );
  }

  private listing(): string {
    const { fields } = this.row;
    const names = fields.slice(0, MAX_LISTED).map((field) => showName(field.name));
    if (names.length === 0) return '';
    return ` The columns are ${names.join(', ')}${fields.length > MAX_LISTED ? ' and more' : ''}.`;
  }
}

function fieldOfVariable({ name, expr, guarded = [] }: Variable, path: readonly string[]): NamedExpr {
  let column: NamedExpr = { name, expr };
  for (const [i, part] of path.entries()) {
    if (i > 0) column = extractField(column.expr, part);
    if (guarded.includes(keyOf(path.slice(0, i + 1)))) column = { ...column, expr: present(column.expr) };
  }
  return column;
}

function keyOf(path: readonly string[]): string {
  return JSON.stringify(path).toLowerCase();
}

/** A subquery may select one column twice. */
function isSameValue(a: Expr, b: Expr): boolean {
  return a === b || (a.kind === 'input' && b.kind === 'input' && a.source === b.source);
}

const MAX_LISTED = 12;
const MAX_SUGGESTED_DEPTH = 3;

function pathsIn(type: SqlType, parent: readonly string[] = []): string[][] {
  if (type.kind !== 'struct' || parent.length === MAX_SUGGESTED_DEPTH) return [];
  return type.fields.flatMap(({ name, type }) => [[...parent, name], ...pathsIn(type, [...parent, name])]);
}
