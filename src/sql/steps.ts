// The five kinds of step, applied one after the other to a row of typed expressions.
import { blaming, SqlError } from './errors';
import { inStep, StepError, type Place, type StepText } from './step-error';
import type { Node } from './syntax/nodes';
import { parseExpression, parseName, parseQuery } from './syntax/parse';
import { named, structOf, type Column, type Expr, type ExprOf } from './tree';
import { sameType } from './types';
import { Analyzer } from './typing/analyzer';
import { RowEditor } from './typing/reshape';
import { Scope } from './typing/scope';
import type { Settings } from './typing/settings';
import { fieldsOf, positionsOf, showName } from './typing/structs';

export type Step =
  | { readonly set: Readonly<Record<string, string>> }
  | { readonly where: string }
  | { readonly rename: Readonly<Record<string, string>> }
  | { readonly drop: readonly string[] }
  | { readonly sql: string };

export interface PlacedStep {
  readonly step: Step;
  readonly place: Place;
}

export function placeSteps(steps: readonly Step[], place: Place): PlacedStep[] {
  return steps.map((step, index) => ({ step, place: [...place, index] }));
}

type Row = ExprOf<'struct'>;

export interface Plan {
  /** A record is kept where each of these is true, in this order. */
  readonly filters: readonly Expr[];
  readonly row: Row;
  /** All that is wrong with the steps. With any, the rest of the plan means nothing. */
  readonly errors: readonly StepError[];
}

export function planSteps(steps: readonly PlacedStep[], row: Row, settings: Settings): Plan {
  const planner = new Planner(row, settings);
  for (const { step, place } of steps) planner.apply(step, place);
  return planner;
}

/** The mistakes that show without a schema. */
export function syntaxErrors(steps: readonly PlacedStep[]): StepError[] {
  const errors: StepError[] = [];
  const check = (parse: (sql: string) => unknown, text: StepText): void =>
    attempt(
      text,
      () => parse(text.sql),
      (error) => errors.push(error),
    );
  for (const { step, place } of steps) {
    if ('sql' in step) check(parseQuery, { sql: step.sql, place: [...place, 'sql'] });
    if ('where' in step) check(parseExpression, { sql: step.where, place: [...place, 'where'] });
    if ('drop' in step)
      step.drop.forEach((sql, i) => check(parseName, { sql, place: [...place, 'drop', i] }));
    for (const [key, value] of 'set' in step ? pairsOf(step.set, [...place, 'set']) : []) {
      check(parseName, key);
      check(parseExpression, value);
    }
    if ('rename' in step)
      for (const text of pairsOf(step.rename, [...place, 'rename']).flat()) check(parseName, text);
  }
  return errors;
}

function pairsOf(pairs: Readonly<Record<string, string>>, parent: Place): [key: StepText, value: StepText][] {
  return Object.entries(pairs).map(([key, sql]) => {
    const place = [...parent, key];
    return [
      { sql: key, place, isKey: true },
      { sql, place },
    ];
  });
}

function attempt(text: StepText, work: () => unknown, onError: (error: StepError) => void): void {
  try {
    inStep(text, work);
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    onError(error);
  }
}

class Planner implements Plan {
  readonly filters: Expr[] = [];
  readonly errors: StepError[] = [];
  /** Columns that a failed step would have made. That they are missing is no news. */
  private readonly lost = new Set<string>();

  constructor(
    public row: Row,
    private readonly settings: Settings,
  ) {}

  apply(step: Step, place: Place): void {
    if ('sql' in step) return this.select({ sql: step.sql, place: [...place, 'sql'] });
    if ('where' in step) {
      const text = { sql: step.where, place: [...place, 'where'] };
      return this.attempt(text, () => this.filter(parseExpression(text.sql), new Scope(this.row)));
    }
    const editor = new RowEditor(this.row);
    if ('set' in step) this.set(pairsOf(step.set, [...place, 'set']), editor);
    else if ('rename' in step) this.rename(pairsOf(step.rename, [...place, 'rename']), editor);
    else
      step.drop.forEach((sql, i) =>
        this.edit({ sql, place: [...place, 'drop', i] }, (path) => editor.drop(path)),
      );
    this.row = editor.result();
  }

  private attempt(text: StepText, work: () => unknown, makes?: string): void {
    attempt(text, work, (error) => {
      if (!this.lost.has(error.missing?.toLowerCase() ?? '')) this.errors.push(error);
      if (makes) this.lost.add(makes.toLowerCase());
    });
  }

  private edit(name: StepText, change: (path: readonly string[]) => void, makes?: string): void {
    const work = (): void => {
      const { parts, span } = parseName(name.sql);
      blaming(span, () => change(parts));
    };
    this.attempt(name, work, makes);
  }

  private filter(node: Node, scope: Scope): void {
    const analyzer = new Analyzer(scope, this.settings);
    this.filters.push(analyzer.checked(analyzer.condition(node, 'a filter')));
  }

  private set(pairs: readonly [StepText, StepText][], editor: RowEditor): void {
    const top = new Scope(this.row);
    const scopes = new Map<string, Scope>();
    const replaced = new Set<string>();
    const keyOf = (path: readonly string[]): string => JSON.stringify(path).toLowerCase();
    // A field is computed only where its parents are not null, so there it need not be nullable.
    const scopeWithin = (parents: readonly string[]): Scope => {
      const paths = parents.map((_, i) => parents.slice(0, i + 1));
      if (paths.length === 0 || paths.some((path) => replaced.has(keyOf(path)))) return top;
      if (!scopes.has(keyOf(parents))) {
        const assumed = new RowEditor(this.row);
        for (const path of paths) assumed.assumePresent(path);
        scopes.set(keyOf(parents), top.withRow(assumed.result()));
      }
      return scopes.get(keyOf(parents))!;
    };

    for (const [key, value] of pairs) {
      const setColumn = (path: readonly string[]): void => {
        const analyzer = new Analyzer(scopeWithin(path.slice(0, -1)), this.settings);
        const compute = (): void => {
          const expr = named(
            path.join('.'),
            analyzer.checked(analyzer.expression(parseExpression(value.sql))),
          );
          editor.set(path, expr);
          replaced.add(keyOf(path));
          if (path.length === 1) top.addEarlier({ name: path[0], expr });
        };
        this.attempt(value, compute, path.at(-1));
      };
      this.edit(key, setColumn);
    }
  }

  private rename(pairs: readonly [StepText, StepText][], editor: RowEditor): void {
    const renamed: [StepText, string[], string][] = [];
    for (const [from, to] of pairs) {
      this.edit(to, (target) => {
        const name = target.at(-1)!;
        const renameColumn = (path: readonly string[]): void => {
          const parents = path.slice(0, -1);
          if (
            target.length > 1 &&
            target.slice(0, -1).join('.').toLowerCase() !== parents.join('.').toLowerCase()
          ) {
            throw new SqlError(
              'UNSUPPORTED_FEATURE',
              'rename keeps a field in its struct; move it with set and drop',
            );
          }
          editor.rename(path, name);
          renamed.push([to, parents, name]);
        };
        this.edit(from, renameColumn, name);
      });
    }
    // Only now, so that two columns can swap their names.
    const scope = new Scope(editor.result());
    for (const [to, parents, name] of renamed) {
      this.edit(to, () => {
        const parent = parents.length === 0 ? scope.row : scope.find(parents)?.expr;
        if (parent && positionsOf(fieldsOf(parent, 'this'), name).length > 1)
          throw alreadyExists(name, 'drop that one first');
      });
    }
  }

  private select(text: StepText): void {
    this.attempt(text, () => {
      const { items, table, where } = parseQuery(text.sql);
      const scope = new Scope(this.row, table);
      const analyzer = new Analyzer(scope, this.settings);
      if (where) this.attempt(text, () => this.filter(where, scope));
      const columns: Column[] = [];
      const taken = new Set<string>();
      for (const item of items) {
        const addColumns = (): void => {
          const made = analyzer.columns(item);
          for (const { name, expr, origin } of made) {
            if (name === '') throw new SqlError('MISSING_ALIAS', 'this column needs a name: add AS and one');
            if (taken.has(name.toLowerCase()))
              throw alreadyExists(name, `to replace it, use * EXCEPT (${showName(name)})`);
            const old = item.kind === 'star' ? undefined : scope.column(name);
            const replaces = old?.origin && sameType(old.expr.type, expr.type);
            columns.push({
              name,
              expr: named(name, analyzer.checked(expr)),
              origin: replaces ? old.origin : origin,
            });
            if (item.kind === 'alias') scope.addEarlier(columns.at(-1)!);
          }
          for (const { name } of made) taken.add(name.toLowerCase());
        };
        this.attempt(
          text,
          () => blaming(item.span, addColumns),
          item.kind === 'alias' ? item.name : undefined,
        );
      }
      this.row = structOf(columns, undefined, this.row.origin);
    });
  }
}

function alreadyExists(name: string, advice: string): SqlError {
  return new SqlError('COLUMN_ALREADY_EXISTS', `there is a column ${showName(name)} already; ${advice}`);
}
