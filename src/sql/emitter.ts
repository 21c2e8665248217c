import { commas, js, lines, type Code, type Program } from '../base/code';
import { DataError } from '../base/errors';
import { SqlError } from './errors';
import { childrenOf, freeVariablesOf, isNull, type Expr, type ExprOf } from './tree';
import type { Value } from './types';
import { asChoice, mapResults } from './typing/choices';

/** A value that two branches use is emitted in both, so even a short expression can make much code. */
const MAX_STATEMENTS = 200_000;
/** A column that more branches than this need becomes a function, which keeps the code of a chain of steps linear. */
const MAX_INLINED_COPIES = 2;
const MAX_CHAIN_DEPTH = 100;

/** A named value that is computed on some paths only. `memo` is undefined until it has been. */
interface Deferred {
  readonly memo: Code;
  copies: number;
  compute?: Code;
}

/**
 * Turns typed trees into JavaScript statements. Each node's value is stored in a variable, which later uses
 * in the same block share. A node is computed only where its value is needed, as in Spark. The generated code
 * expects a `RecordContext` named `context`.
 */
export class Emitter {
  private statements: Code[] = [];
  private statementCount = 0;
  private variables = new Map<Expr, Code>();
  /** For each open block, the nodes whose variables go out of scope at its end. */
  private readonly blocks: Expr[][] = [[]];
  /** What all the statements share, and so comes before them. */
  private readonly declarations: Code[] = [];
  private readonly deferred = new Map<Expr, Deferred>();
  private readonly depths = new Map<Expr, number>();
  private loopSteps?: Code;
  /** The statement that says where an error is from, for the code that is being emitted. */
  private errorSite = js``;

  /**
   * `markColumn` returns a statement after which an error names that column. Numbers are written into the code,
   * which `check --explain` prints, unless they may be secret.
   */
  constructor(
    readonly program: Program,
    private readonly markColumn: (name: string, value: Expr) => Code = (): Code => js``,
    private readonly hidesNumbers = false,
  ) {}

  add(statement: Code): void {
    this.statements.push(statement);
    if (++this.statementCount <= MAX_STATEMENTS) return;
    throw new SqlError('SQL_TOO_COMPLEX', `the steps would compile to over ${MAX_STATEMENTS} statements`);
  }

  /** Adds a statement that says where errors are from. It is repeated after each column that is computed on the way. */
  setErrorSite(statement: Code): void {
    this.add((this.errorSite = statement));
  }

  block(head: Code, body: () => void): void {
    this.add(js`${head} {`);
    this.blocks.push([]);
    body();
    for (const expr of this.blocks.pop()!) this.variables.delete(expr);
    this.add(js`}`);
  }

  declare(initial: Code): Code {
    const variable = this.program.name(js`v`);
    this.add(js`let ${variable} = ${initial};`);
    return variable;
  }

  /** Says what a node, such as a lambda's variable, stands for until the end of the block. */
  bind(expr: Expr, value: Code): void {
    this.variables.set(expr, value);
    this.blocks[this.blocks.length - 1].push(expr);
  }

  /** A variable that counts the turns of all loops for one record. */
  stepCounter(): Code {
    if (!this.loopSteps)
      this.declarations.push(js`let ${(this.loopSteps = this.program.name(js`steps`))} = 0;`);
    return this.loopSteps;
  }

  code(): Code {
    return lines([...this.declarations, ...this.statements]);
  }

  value(expr: Expr): Code {
    if (!this.depths.has(expr)) this.splitLongChains(expr);
    if (!this.variables.has(expr)) this.bind(expr, this.compute(expr));
    return this.variables.get(expr)!;
  }

  /** Cuts a long chain of columns into functions, innermost first, so that neither this class nor V8 recurses along all of it. */
  private splitLongChains(root: Expr): void {
    const { depths } = this;
    for (const pending = [root]; pending.length > 0;) {
      const expr = pending.at(-1)!;
      const children = childrenOf(expr);
      const unseen = children.filter((child) => !depths.has(child));
      for (const child of unseen) pending.push(child);
      if (unseen.length > 0 || depths.has(pending.pop()!)) continue;
      const depth = children.reduce((deepest, child) => Math.max(deepest, depths.get(child)!), 0) + 1;
      const isCut = freeVariablesOf(expr).length === 0 && expr.kind === 'named' && depth > MAX_CHAIN_DEPTH;
      depths.set(expr, isCut ? 0 : depth);
      if (isCut) this.defer(expr, MAX_INLINED_COPIES).compute = this.localFunction(expr);
    }
  }

  private compute(expr: Expr): Code {
    switch (expr.kind) {
      case 'constant':
        return this.constant(expr.value);
      case 'failure':
        this.add(js`${this.program.bind(rethrow)}(${this.program.bind(expr.error)});`);
        return js`null`;
      case 'input':
        return this.declare(expr.source.value());
      case 'context':
        return js`context`;
      case 'named':
        return this.named(expr);
      case 'is-null':
        return this.isNull(expr.value);
      case 'call':
        return this.call(expr);
      case 'logic':
        return this.logic(expr);
      case 'case':
        return this.caseOf(expr);
      case 'try':
        return this.tryCatch(expr);
      case 'struct':
        return this.struct(expr);
      case 'loop':
        return expr.emit(this);
      case 'variable':
      case 'lambda':
        throw new Error(`a ${expr.kind} has no value outside the function that takes it`);
    }
  }

  private constant(value: Value): Code {
    if (value === null) return js`null`;
    if (typeof value === 'boolean') return value ? js`true` : js`false`;
    // Binding would lose the sign of a zero.
    const isInlined = typeof value === 'number' && (!this.hidesNumbers || value === 0);
    return isInlined ? js`${value}` : this.program.bind(value);
  }

  /** A named value is computed at most once for a record, whichever paths lead to it. */
  private named(expr: ExprOf<'named'>): Code {
    const isAlwaysReached = this.blocks.length === 1 && !this.deferred.has(expr);
    if (isAlwaysReached || freeVariablesOf(expr).length > 0) return this.column(expr);
    const deferred = this.deferred.get(expr) ?? this.defer(expr);
    const { memo } = deferred;
    if (++deferred.copies <= MAX_INLINED_COPIES)
      this.block(js`if (${memo} === undefined)`, () => this.remember(expr));
    else
      this.add(
        js`if (${memo} === undefined) { ${(deferred.compute ??= this.localFunction(expr))}(); ${this.errorSite} }`,
      );
    return memo;
  }

  private defer(expr: Expr, copies = 0): Deferred {
    const deferred = { memo: this.program.name(js`column`), copies };
    this.declarations.push(js`let ${deferred.memo};`);
    this.deferred.set(expr, deferred);
    return deferred;
  }

  private remember(expr: ExprOf<'named'>): void {
    this.add(js`${this.deferred.get(expr)!.memo} = ${this.column(expr)};`);
  }

  private column({ name, value }: ExprOf<'named'>): Code {
    if (name === '') return this.value(value);
    const { errorSite } = this;
    this.setErrorSite(this.markColumn(name, value));
    const result = this.value(value);
    this.setErrorSite(errorSite);
    return result;
  }

  /** A function that computes the named value. It sees only the variables that every path has set by now. */
  private localFunction(expr: ExprOf<'named'>): Code {
    const { statements, variables } = this;
    const name = this.program.name(js`compute`);
    this.statements = [];
    this.variables = new Map(this.blocks[0].map((expr) => [expr, variables.get(expr)!]));
    this.block(js`function ${name}()`, () => this.remember(expr));
    this.declarations.push(lines(this.statements));
    this.statements = statements;
    this.variables = variables;
    return name;
  }

  /** A block that `break` leaves early, which keeps a long run of conditions flat. */
  private breakable(body: (leave: Code) => void): void {
    const label = this.program.name(js`done`);
    this.block(js`${label}:`, () => body(js`break ${label};`));
  }

  /** Input columns, and a choice among them, are not decoded for this. */
  private isNull(value: Expr): Code {
    if (value.kind === 'input') return value.source.isNull();
    const choice = asChoice(value);
    if (!choice || this.variables.has(choice)) return js`(${this.value(value)} === null)`;
    return this.value(mapResults(choice, isNull, false));
  }

  /** Null if one of `args` is. As in Spark, those after it are not evaluated. `assign` sets the result otherwise. */
  unlessNull(args: readonly Expr[], assign: (result: Code) => void): Code {
    const firstNullable = args.findIndex((arg) => arg.nullable);
    for (const arg of firstNullable < 0 ? args : args.slice(0, firstNullable + 1)) this.value(arg);
    const result = this.declare(js`null`);
    this.breakable((leave) => {
      for (const arg of args) {
        const value = this.value(arg);
        if (arg.nullable) this.add(js`if (${value} === null) ${leave}`);
      }
      assign(result);
    });
    return result;
  }

  private call({ helper, args, acceptsNulls }: ExprOf<'call'>): Code {
    const invoke = (): Code =>
      js`${this.program.bind(helper)}(${commas(args.map((arg) => this.value(arg)))})`;
    if (acceptsNulls || !args.some((arg) => arg.nullable)) return this.declare(invoke());
    return this.unlessNull(args, (result) => this.add(js`${result} = ${invoke()};`));
  }

  private logic({ shortCircuitOn, left, right }: ExprOf<'logic'>): Code {
    const decisive = this.constant(shortCircuitOn);
    const result = this.declare(this.value(left));
    this.block(js`if (${result} !== ${decisive})`, () => {
      const other = this.value(right);
      this.add(js`if (${result} !== null || ${other} === ${decisive}) ${result} = ${other};`);
    });
    return result;
  }

  private caseOf({ branches, otherwise }: ExprOf<'case'>): Code {
    this.value(branches[0].when);
    const result = this.declare(js`null`);
    this.breakable((leave) => {
      for (const { when, then } of branches) {
        this.block(js`if (${this.value(when)})`, () =>
          this.add(js`${result} = ${this.value(then)}; ${leave}`),
        );
      }
      this.add(js`${result} = ${this.value(otherwise)};`);
    });
    return result;
  }

  private tryCatch({ inputs, body }: ExprOf<'try'>): Code {
    const isBadRecord = js`error instanceof ${this.program.bind(DataError)}`;
    return this.unlessNull(inputs, (result) => {
      this.block(js`try`, () => this.add(js`${result} = ${this.value(body)};`));
      this.add(js`catch (error) { if (!(${isBadRecord})) throw error; ${this.errorSite} }`);
    });
  }

  private struct({ fields, nullIf }: ExprOf<'struct'>): Code {
    const build = (): Code => js`[${commas(fields.map((field) => this.value(field.expr)))}]`;
    if (!nullIf) return this.declare(build());
    const result = this.declare(js`null`);
    this.block(js`if (!${this.value(nullIf)})`, () => this.add(js`${result} = ${build()};`));
    return result;
  }
}

function rethrow(error: DataError): never {
  throw new DataError(error.code, error.message);
}
