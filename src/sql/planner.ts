// Applies the steps, one after the other, to a row of typed expressions.
import { withSpan, SqlError } from './errors';
import { conditionsInOrder } from './filters';
import type { Emit, Operator, Plan, Row } from './plan';
import { SecretTracker } from './secrets/tracker';
import { alreadyExists, SelectList } from './select-list';
import type { StepError, ConfigPath, StepText } from './step-error';
import { catchStepError, keyValueTexts, type LocatedStep, type Step } from './steps';
import type { Node, SelectQuery } from './syntax/nodes';
import { parseExpression, parseName, parseQuery } from './syntax/parse';
import { isNever, named, type Expr } from './tree';
import { Analyzer } from './typing/analyzer';
import { RowEditor } from './typing/row-editor';
import { Scope } from './typing/scope';
import type { SqlSettings } from './typing/settings';
import { fieldsOf, positionsOf, showName } from './typing/structs';
import { unwrappingWarnings } from './unwrapping';

export function planSteps(
  steps: readonly LocatedStep[],
  row: Row,
  settings: SqlSettings,
  recordName?: string,
): Plan {
  const recordType = { name: recordName, isAsked: false };
  const planner = new Planner(row, { ...settings, recordType, secrets: SecretTracker.of(steps) });
  for (const { step, configPath } of steps) if (!planner.dropsRecordType) planner.apply(step, configPath);
  return planner;
}

class Planner implements Plan {
  readonly errors: StepError[] = [];
  dropsRecordType = false;
  private readonly filters: Expr[] = [];
  private readonly stepWarnings: string[] = [];
  /** The structs that a `SELECT name.*` has made the row of, by their names. */
  private readonly unwrapped = new Map<string, Expr>();
  /** Columns that a failed step would have made. Later steps that miss them report no error of their own. */
  private readonly failedColumns = new Set<string>();

  /** One editor serves a run of `set` and `where` steps, so that compiling them takes linear time. */
  private editor: RowEditor;

  constructor(
    row: Row,
    private readonly settings: SqlSettings,
  ) {
    this.editor = new RowEditor(row);
  }

  get emit(): Emit {
    return { value: this.row };
  }

  get secrets(): SecretTracker | undefined {
    return this.settings.secrets;
  }

  get warnings(): string[] {
    return [...this.stepWarnings, ...unwrappingWarnings(this.unwrapped, this.filters)];
  }

  get operators(): Operator[] {
    return conditionsInOrder(this.filters).map((condition) => ({ kind: 'filter', condition }));
  }

  private get row(): Row {
    return this.editor.result();
  }

  apply(step: Step, configPath: ConfigPath): void {
    if ('sql' in step) return this.query({ sql: step.sql, configPath: [...configPath, 'sql'] });
    if ('set' in step) return this.set(keyValueTexts(step.set, [...configPath, 'set']));
    if ('where' in step) {
      const text = { sql: step.where, configPath: [...configPath, 'where'] };
      return this.attempt(text, () => this.filter(parseExpression(text.sql), new Scope(this.editor)));
    }
    const editor = new RowEditor(this.row);
    if ('rename' in step) this.rename(keyValueTexts(step.rename, [...configPath, 'rename']), editor);
    else
      step.drop.forEach((sql, i) =>
        this.edit({ sql, configPath: [...configPath, 'drop', i] }, (path) => editor.drop(path)),
      );
    this.editor = new RowEditor(editor.result());
  }

  private attempt(text: StepText, work: () => unknown, producedColumn?: string): void {
    const onError = (error: StepError): void => {
      if (!this.failedColumns.has(error.missing?.toLowerCase() ?? '')) this.errors.push(error);
      if (producedColumn) this.failedColumns.add(producedColumn.toLowerCase());
    };
    catchStepError(text, work, onError, this.secrets);
  }

  private edit(name: StepText, change: (path: readonly string[]) => void, producedColumn?: string): void {
    const work = (): void => {
      const { parts, span } = parseName(name.sql);
      withSpan(span, () => change(parts));
    };
    this.attempt(name, work, producedColumn);
  }

  private filter(node: Node, scope: Scope): void {
    const analyzer = new Analyzer(scope, this.settings);
    const condition = analyzer.checked(analyzer.condition(node, 'a filter'));
    this.filters.push(condition);
    if (isNever(condition) && this.settings.recordType?.isAsked) this.dropsRecordType = true;
  }

  private set(pairs: readonly [StepText, StepText][]): void {
    const { editor } = this;
    // Each expression sees the row as it was before the step.
    const before = pairs.length > 1 ? new RowEditor(this.row) : editor;
    const top = new Scope(before);
    const scopes = new Map<string, Scope>();
    const replaced = new Set<string>();
    const keyOf = (path: readonly string[]): string => JSON.stringify(path).toLowerCase();
    // A field is computed only where its parents are not null, so there it need not be nullable.
    const scopeWithin = (parents: readonly string[]): Scope => {
      const paths = parents.map((_, i) => parents.slice(0, i + 1));
      if (paths.length === 0 || paths.some((path) => replaced.has(keyOf(path)))) return top;
      if (!scopes.has(keyOf(parents))) {
        const assumed = new RowEditor(before.result());
        for (const path of paths) assumed.assumePresent(path);
        scopes.set(keyOf(parents), top.withRow(assumed));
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
          if (path.length === 1) top.addLateralAlias({ name: path[0], expr });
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
    // Duplicate names are checked only after all renames, so that two columns can swap their names.
    const scope = new Scope(new RowEditor(editor.result()));
    for (const [to, parents, name] of renamed) {
      this.edit(to, () => {
        const parent = parents.length === 0 ? scope.row : scope.find(parents)?.expr;
        if (parent && positionsOf(fieldsOf(parent, 'this'), name).length > 1)
          throw alreadyExists(name, 'drop that one first');
      });
    }
  }

  private query(text: StepText): void {
    this.attempt(text, () => {
      const outermost = parseQuery(text.sql);
      for (const name of outermost.unusedNames ?? [])
        this.stepWarnings.push(`no query reads ${showName(name)}, so its steps are not applied`);
      const chain = [outermost];
      for (const { source } of chain) if (source) chain.push(source);
      for (const query of chain.reverse())
        if (!this.dropsRecordType) this.select(query, text, query === outermost);
    });
  }

  private select(query: SelectQuery, text: StepText, isOutermost: boolean): void {
    const { items, table, where } = query;
    const scope = new Scope(this.editor, table);
    if (where) this.attempt(text, () => this.filter(where, scope));
    if (this.dropsRecordType) return;
    const list = new SelectList(query, scope, new Analyzer(scope, this.settings), isOutermost);
    for (const item of items)
      this.attempt(text, () => list.add(item), item.kind === 'alias' ? item.name : undefined);
    for (const [name, struct] of list.unwrapped) this.unwrapped.set(name, struct);
    this.editor = new RowEditor(list.row());
  }
}
