import { commas, js, lines, type Code, type Program } from '../base/code';
import { DataError } from '../base/errors';
import { SqlError } from './errors';
import { childrenOf, isNull, type Expr, type ExprOf } from './tree';
import type { Value } from './types';
import { asChoice, mapResults } from './typing/choices';

/**
 * A value used in two branches is emitted in both, so even short steps can make the code grow exponentially.
 */
const MAX_STATEMENTS = 200_000;

/**
 * Turns typed trees into JavaScript statements. Each node's value is stored in a variable, which later uses
 * in the same block share. The generated code expects a `RecordContext` named `context`.
 */
export class Emitter {
  private readonly statements: Code[] = [];
  private readonly variables = new Map<Expr, Code>();
  /** For each open block, the nodes whose variables go out of scope at its end. */
  private readonly blocks: Expr[][] = [[]];

  constructor(readonly program: Program) {}

  add(statement: Code): void {
    if (this.statements.push(statement) <= MAX_STATEMENTS) return;
    throw new SqlError('SQL_TOO_COMPLEX', `the steps would compile to over ${MAX_STATEMENTS} statements`);
  }

  block(head: Code, body: () => void): void {
    this.add(js`${head} {`);
    this.blocks.push([]);
    body();
    for (const expr of this.blocks.pop()!) this.variables.delete(expr);
    this.add(js`}`);
  }

  code(): Code {
    return lines(this.statements);
  }

  /** The named values that `expr` depends on and that are not yet computed, in dependency order. */
  pendingNamedValues(expr: Expr): ExprOf<'named'>[] {
    const found: ExprOf<'named'>[] = [];
    const seen = new Set<Expr>();
    const visit = (node: Expr): void => {
      if (seen.has(node) || this.variables.has(node)) return;
      seen.add(node);
      // A choice among input columns cannot fail, and may never need to be decoded whole.
      if (node.kind === 'named' && asChoice(node)) return visit(node.value);
      // A struct's fields must not be computed where the struct is null.
      (node.kind === 'struct' && node.nullIf ? [node.nullIf] : childrenOf(node)).forEach(visit);
      if (node.kind === 'named') found.push(node);
    };
    visit(expr);
    return found;
  }

  value(expr: Expr): Code {
    let variable = this.variables.get(expr);
    if (!variable) {
      variable = this.compute(expr);
      this.variables.set(expr, variable);
      this.blocks[this.blocks.length - 1].push(expr);
    }
    return variable;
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
        return this.value(expr.value);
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
    }
  }

  private constant(value: Value): Code {
    if (value === null) return js`null`;
    if (typeof value === 'boolean') return value ? js`true` : js`false`;
    return typeof value === 'number' ? js`${value}` : this.program.bind(value);
  }

  private declare(initial: Code): Code {
    const variable = this.program.name(js`v`);
    this.add(js`let ${variable} = ${initial};`);
    return variable;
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

  /** As in Spark, the arguments after a null one are not evaluated. */
  private call({ helper, args, acceptsNulls }: ExprOf<'call'>): Code {
    const invoke = (): Code =>
      js`${this.program.bind(helper)}(${commas(args.map((arg) => this.value(arg)))})`;
    const firstNullable = acceptsNulls ? -1 : args.findIndex((arg) => arg.nullable);
    for (const arg of firstNullable < 0 ? args : args.slice(0, firstNullable + 1)) this.value(arg);
    if (firstNullable < 0) return this.declare(invoke());
    const result = this.declare(js`null`);
    this.breakable((leave) => {
      for (const arg of args) {
        const value = this.value(arg);
        if (arg.nullable) this.add(js`if (${value} === null) ${leave}`);
      }
      this.add(js`${result} = ${invoke()};`);
    });
    return result;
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
    for (const input of inputs) this.value(input);
    const result = this.declare(js`null`);
    this.block(js`try`, () => this.add(js`${result} = ${this.value(body)};`));
    this.add(js`catch (error) { if (!(error instanceof ${this.program.bind(DataError)})) throw error; }`);
    return result;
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
