// Resolves names and types, which turns the syntax tree into the typed tree.
import { withSpan, SqlError } from '../errors';
import type { WrittenArgument } from '../functions/definition';
import { callFunction, findFunction, needsNoArguments } from '../functions/registry';
import { redact } from '../secrets/redact';
import type { Name, Node, NodeOf } from '../syntax/nodes';
import { constant, isAlways, isNever, structOf, type NamedExpr, type Expr, type ExprOf } from '../tree';
import { BOOLEAN, typeName, VOID } from '../types';
import { cast } from './cast';
import { datetimeLiteral, intervalLiteral } from './literals';
import { inPositions } from './named-arguments';
import { namesPresent } from './null-guards';
import { RowEditor } from './row-editor';
import type { Scope } from './scope';
import type { SqlSettings } from './settings';
import { fieldAt, extractField, numberedStruct, showPath, undeclaredMembersOf } from './structs';

/** A chain such as `a OR b OR c` nests one level for each operator. */
const MAX_DEPTH = 1000;

/** These may be written without brackets, unless a column has the name. */
const BARE_FUNCTIONS = ['current_date', 'current_timestamp'];
/** So may these, under `timeType`. Without it the names stay those of columns, which another version may have. */
const BARE_TIME_FUNCTIONS = ['current_time', 'localtime'];

export class Analyzer {
  private depth = 0;
  /** The source of each constant that failed to fold, so that `checked` can point at it. */
  private readonly failures = new Map<Error, Node>();

  constructor(
    private scope: Scope,
    private readonly settings: SqlSettings,
  ) {}

  expression(node: Node): Expr {
    if (++this.depth > MAX_DEPTH) {
      throw new SqlError(
        'SQL_TOO_COMPLEX',
        `the expression is more than ${MAX_DEPTH} operators deep`,
        node.span,
      );
    }
    const args = node.kind === 'call' && node.name !== 'struct' ? this.arguments(node) : [];
    const expr = withSpan(node.span, () => this.analyze(node, args));
    if (expr.kind === 'failure' && !this.failures.has(expr.error)) this.failures.set(expr.error, node);
    this.settings.secrets?.note(node.span, expr, args);
    this.depth--;
    return expr;
  }

  /** Refuses an expression that would fail for every record, since that is a mistake in the pipeline. */
  checked(expr: Expr): Expr {
    if (expr.kind !== 'failure') return expr;
    const message = redact(expr.error.message, this.settings.secrets?.secretsOf(expr) ?? []);
    throw new SqlError(expr.error.code, message, this.failures.get(expr.error)?.span);
  }

  condition(node: Node, what: string, code = 'DATATYPE_MISMATCH'): Expr {
    const expr = this.expression(node);
    if (expr.type.kind === 'boolean' || expr.type.kind === 'void') return cast(expr, BOOLEAN, this.settings);
    throw new SqlError(code, `${what} must be boolean, but is ${typeName(expr.type)}`, node.span);
  }

  /** The columns that one item of a SELECT list gives. A column with no name gets the empty string. */
  columns(node: Node): NamedExpr[] {
    if (node.kind === 'star') return [...withSpan(node.span, () => this.star(node)).fields];
    const value = node.kind === 'alias' ? node.value : node;
    const reference =
      value.kind === 'name' ? withSpan(value.span, () => this.scope.find(value.parts)) : undefined;
    const name = node.kind === 'alias' ? node.name : (reference?.name ?? impliedName(node));
    if (reference) return [{ ...reference, name }];
    return [{ name, expr: this.expression(value) }];
  }

  /** What `*` or `name.*` stands for, as a struct. */
  star({ path, except }: NodeOf<'star'>): ExprOf<'struct'> {
    const whole = path.length === 0 || this.scope.isTable(path);
    const struct = whole ? this.scope.row : this.scope.resolve(path).expr;
    if (struct.type.kind !== 'struct') {
      throw new SqlError(
        'CANNOT_RESOLVE_STAR_EXPAND',
        `${showPath(path)} is ${typeName(struct.type)}, not a struct`,
      );
    }
    const fields = struct.type.fields.map((_, position) => fieldAt(struct, position));
    const editor = new RowEditor(structOf(fields, undefined, undefined, undeclaredMembersOf(struct)));
    const seen = new Set<string>();
    for (const { parts, span } of except) {
      const key = showPath(parts).toLowerCase();
      if (seen.has(key))
        throw new SqlError('EXCEPT_OVERLAPPING_COLUMNS', `${showPath(parts)} is listed twice`, span);
      seen.add(key);
      const qualified = parts.length > 1 && this.scope.isTable(parts.slice(0, 1));
      withSpan(span, () => editor.drop(qualified ? parts.slice(1) : parts));
    }
    return editor.result();
  }

  private arguments(node: NodeOf<'call'>): Expr[] {
    const definition = withSpan(node.span, () => findFunction(node.name, this.settings));
    const nodes = inPositions(node.args, definition);
    if (node.name === 'and' || node.name === 'or') return this.operands(node.args, node.name === 'or');
    if (node.name === 'if' && node.args.length === 3) {
      const test = this.expression(node.args[0]);
      return [
        test,
        this.result(node.args[1], isNever(test), namesPresent(node.args[0], true)),
        this.result(node.args[2], isAlways(test), namesPresent(node.args[0], false)),
      ];
    }
    const args: Expr[] = [];
    for (const arg of nodes) {
      if (arg.kind === 'star') args.push(...this.columns(arg).map((column) => column.expr));
      else args.push(this.expression(arg));
    }
    return args;
  }

  /** Of AND or OR. Where the record's type decides the result on one side, the other need not fit. */
  private operands(nodes: readonly Node[], decisive: boolean): Expr[] {
    const operands = nodes.map((node) => this.attempt(node));
    const decides = (operand: Expr | SqlError): boolean =>
      !(operand instanceof SqlError) && operand.kind === 'constant' && operand.value === decisive;
    return operands.map((operand) => this.accepted(operand, operands.some(decides)));
  }

  private result(node: Node, isUnreachable: boolean, present: readonly Name[]): Expr {
    const { scope } = this;
    this.scope = scope.withPresent(present.map(({ parts }) => parts));
    const outcome = this.attempt(node);
    this.scope = scope;
    return this.accepted(outcome, isUnreachable);
  }

  private attempt(node: Node): Expr | SqlError {
    const { depth } = this;
    try {
      return this.expression(node);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.depth = depth;
      return error;
    }
  }

  private accepted(outcome: Expr | SqlError, isUnreachable: boolean): Expr {
    if (!(outcome instanceof SqlError)) return outcome;
    if (isUnreachable && this.settings.recordType?.isAsked) return constant(VOID, null);
    throw outcome;
  }

  private analyze(node: Node, args: Expr[]): Expr {
    const { settings } = this;
    switch (node.kind) {
      case 'literal':
        return {
          kind: 'constant',
          type: node.type,
          nullable: node.value === null,
          value: node.value,
          literal: true,
        };
      case 'datetime':
        return datetimeLiteral(node.text, node.type, settings);
      case 'interval':
        return intervalLiteral(node.literal, settings);
      case 'name':
        return this.name(node.parts);
      case 'field':
        return extractField(this.expression(node.base), node.name).expr;
      case 'cast':
        return callFunction(
          node.isTry ? 'try_cast' : '::',
          [this.expression(node.value), constant(node.type, null)],
          settings,
        );
      case 'case':
        return this.caseWhen(node);
      case 'call': {
        if (node.name === 'struct') return this.struct(node.args);
        const isOneForOne =
          args.length === node.args.length && node.args.every(({ kind }) => kind !== 'named-argument');
        return callFunction(node.name, args, settings, isOneForOne ? node.args.map(asWritten) : []);
      }
      case 'star':
        throw new SqlError(
          'INVALID_USAGE_OF_STAR_OR_REGEX',
          '* can stand only in a SELECT list or among arguments',
        );
      case 'lambda':
        return this.lambda(node);
      case 'named-argument':
        throw new SqlError('NAMED_PARAMETERS_NOT_SUPPORTED', 'an argument cannot have a name here');
      case 'alias':
        throw new SqlError(
          'PARSE_SYNTAX_ERROR',
          'an alias can stand only in a SELECT list or in struct(...)',
        );
    }
  }

  private name(parts: readonly string[]): Expr {
    const column = this.scope.find(parts);
    if (column) return column.expr;
    const bare = parts.join('.').toLowerCase();
    if (BARE_FUNCTIONS.includes(bare)) return callFunction(bare, [], this.settings);
    if (BARE_TIME_FUNCTIONS.includes(bare)) {
      if (this.settings.timeType) return callFunction(bare, [], this.settings);
      return this.scope.unknown(parts, `${bare} with timeType: true`);
    }
    return this.scope.unknown(parts, needsNoArguments(bare) ? `${bare}()` : undefined);
  }

  /** Its body is analysed once its function has said what the parameters stand for. */
  private lambda({ parameters, body, span }: NodeOf<'lambda'>): Expr {
    if (new Set(parameters.map((name) => name.toLowerCase())).size < parameters.length)
      throw new SqlError('INVALID_LAMBDA_FUNCTION_CALL', 'the parameters of a lambda need different names');
    const { scope } = this;
    const apply = (variables: readonly Expr[]): Expr => {
      this.scope = scope.withVariables(parameters.map((name, i) => ({ name, expr: variables[i] })));
      try {
        return this.expression(body);
      } finally {
        this.scope = scope;
      }
    };
    return { kind: 'lambda', type: VOID, nullable: false, parameterCount: parameters.length, span, apply };
  }

  private struct(items: readonly Node[]): Expr {
    const fieldsIn = (item: Node): NamedExpr[] =>
      item.kind === 'cast' ? [{ name: '', expr: this.expression(item) }] : this.columns(item);
    return numberedStruct(items.flatMap(fieldsIn));
  }

  private caseWhen({ subject, whens, otherwise }: NodeOf<'case'>): Expr {
    const compared = subject && this.expression(subject);
    const tests = whens.map(({ test }) =>
      compared
        ? withSpan(test.span, () => callFunction('=', [compared, this.expression(test)], this.settings))
        : this.condition(test, 'the condition after WHEN'),
    );
    const decidedAt = tests.findIndex(isAlways);
    const isPassed = (i: number): boolean => decidedAt >= 0 && decidedAt < i;
    const presentAt = (branch: number): Name[] =>
      subject || !this.scope.isInLambda
        ? []
        : whens.slice(0, branch + 1).flatMap(({ test }, i) => namesPresent(test, i === branch));
    const args = whens.flatMap(({ result }, i) => [
      tests[i],
      this.result(result, isPassed(i) || isNever(tests[i]), presentAt(i)),
    ]);
    if (otherwise) args.push(this.result(otherwise, isPassed(whens.length), presentAt(whens.length)));
    return callFunction('case', args, this.settings);
  }
}

function asWritten(node: Node): WrittenArgument {
  return {
    span: node.span,
    columnName: node.kind === 'name' || node.kind === 'field' ? impliedName(node) : undefined,
  };
}

function impliedName(node: Node): string {
  if (node.kind === 'name') return node.parts[node.parts.length - 1];
  if (node.kind === 'field') return node.name;
  const key = node.kind === 'call' && node.name === '[]' ? node.args[1] : undefined;
  if (key?.kind === 'literal' && typeof key.value === 'string') return key.value;
  return node.kind === 'cast' ? impliedName(node.value) : '';
}
