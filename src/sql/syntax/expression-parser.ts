import type { Span } from '../errors';
import { STRING } from '../types';
import { readCallArguments, readLambdaParameters } from './call-parser';
import { readLiteral } from './literal-parser';
import type { Name, Node, When } from './nodes';
import { readPredicate, atPredicate } from './predicate-parser';
import type { Tokens } from './tokens';
import { readType } from './type-parser';
import { failUnsupported, refuseFunction, refuseSubquery, atUnsupportedClause } from './unsupported';
import { readVariantPath } from './variant-path-parser';

/**
 * The binary operators, from the lowest precedence to the highest. The two empty levels are those of NOT and
 * of the predicates (IS, IN, LIKE and so on).
 */
const LEVELS = [
  ['OR'],
  ['AND'],
  [],
  [],
  ['=', '==', '<=>', '<>', '!=', '<', '<=', '!>', '>', '>=', '!<'],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>', '>>>'],
  ['+', '-', '||'],
  ['*', '/', '%', 'DIV'],
];
const NOT_LEVEL = 2;
const PREDICATE_LEVEL = 3;
const VALUE_LEVEL = 4;
const SIGN_LEVEL = LEVELS.length;
const LEVEL_OF = new Map(
  LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])),
);
/**
 * Keywords that cannot start an expression or be a bare alias. So `THEN 'a'` is not read as a typed literal.
 */
const RESERVED_WORDS = ['FROM', 'WHERE', 'WHEN', 'THEN', 'ELSE', 'AND', 'OR', 'AS'];

export class ExpressionParser {
  constructor(readonly tokens: Tokens) {}

  expression(): Node {
    return this.tokens.nested(() => this.operators(0));
  }

  /** An expression without AND, OR, NOT or a predicate at its top. */
  value(): Node {
    return this.tokens.nested(() => this.operators(VALUE_LEVEL));
  }

  /** An item of a SELECT list or of `struct(...)`: an expression that may have an alias. */
  named(): Node {
    const { tokens } = this;
    const value = this.expression();
    const bare = tokens.atIdentifier() && !RESERVED_WORDS.includes(tokens.keyword());
    if (value.kind === 'star' || !(tokens.accept('AS') || (bare && !atUnsupportedClause(tokens))))
      return value;
    return { kind: 'alias', value, name: tokens.identifier(), span: tokens.spanFrom(value.span) };
  }

  /** An argument of a call: an expression, which may have a name, or a lambda. */
  argument(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    if (tokens.atIdentifier() && tokens.keyword(1) === '=>') {
      tokens.next();
      tokens.next();
      return {
        kind: 'named-argument',
        name: first.text,
        value: this.expression(),
        span: tokens.spanFrom(first),
      };
    }
    const parameters = readLambdaParameters(tokens);
    return parameters
      ? { kind: 'lambda', parameters, body: this.expression(), span: tokens.spanFrom(first) }
      : this.expression();
  }

  name(): Name {
    const first = this.tokens.peek();
    const parts = this.tokens.list(() => this.tokens.identifier(), '.');
    return { kind: 'name', parts, span: this.tokens.spanFrom(first) };
  }

  text(value: string): Node {
    return { kind: 'literal', type: STRING, value, span: this.tokens.peek(-1) };
  }

  call(name: string, args: Node[], first: Span): Node {
    return { kind: 'call', name: name.toLowerCase(), args, span: this.tokens.spanFrom(first) };
  }

  private operators(minLevel: number): Node {
    const { tokens } = this;
    const first = tokens.peek();
    // After a NOT or a predicate, only AND and OR may follow. `maxLevel` enforces that.
    let maxLevel = tokens.lookingAt('NOT') && minLevel <= NOT_LEVEL ? NOT_LEVEL : SIGN_LEVEL;
    let left = this.prefixed(minLevel);
    while (left.kind !== 'star') {
      const operator = tokens.keyword();
      const level = LEVEL_OF.get(operator) ?? -1;
      if (level >= minLevel && level < maxLevel) {
        tokens.next();
        left = this.call(operator, [left, this.operators(level + 1)], first);
        maxLevel = level + 1;
      } else if (minLevel <= PREDICATE_LEVEL && PREDICATE_LEVEL < maxLevel && atPredicate(tokens)) {
        left = readPredicate(this, left, first);
        maxLevel = NOT_LEVEL;
      } else {
        break;
      }
    }
    return left;
  }

  private prefixed(minLevel: number): Node {
    const { tokens } = this;
    const first = tokens.peek();
    const word = tokens.keyword();
    const operand = (level: number): Node[] => [tokens.nested(() => this.operators(level))];
    if ((word === 'NOT' || word === '!') && minLevel <= NOT_LEVEL && tokens.accept(word)) {
      return this.call('not', operand(NOT_LEVEL), first);
    }
    const sign = { '-': 'negative', '+': 'positive', '~': '~' }[word];
    const negativeNumber = word === '-' && tokens.peek(1).kind === 'number';
    if (sign && !negativeNumber && tokens.accept(word)) return this.call(sign, operand(SIGN_LEVEL), first);
    return this.suffixed(this.primary(), first);
  }

  parenthesized(): Node[] {
    const { tokens } = this;
    tokens.expect('(');
    refuseSubquery(tokens);
    const items = tokens.list(() => this.named());
    tokens.expect(')');
    return items;
  }

  private suffixed(primary: Node, first: Span): Node {
    const { tokens } = this;
    for (let base = primary; ;) {
      if (tokens.accept('::')) {
        base = {
          kind: 'cast',
          value: base,
          type: readType(tokens),
          isTry: false,
          span: tokens.spanFrom(first),
        };
      } else if (tokens.accept(':')) {
        base = this.call(':', [base, ...readVariantPath(tokens)], first);
      } else if (tokens.accept('.')) {
        base = { kind: 'field', base, name: tokens.identifier(), span: tokens.spanFrom(first) };
      } else if (tokens.accept('[')) {
        const index = this.value();
        tokens.expect(']');
        base = this.call('[]', [base, index], first);
      } else if (tokens.lookingAt('COLLATE') && tokens.atIdentifier(1)) {
        failUnsupported('COLLATE', tokens.peek(), 'strings always compare by code point');
      } else {
        return base;
      }
    }
  }

  private primary(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    if (RESERVED_WORDS.includes(tokens.keyword()) && tokens.keyword(1) !== '(')
      tokens.unexpected('an expression');
    if (tokens.lookingAt('CASE') && ![',', ')', 'FROM', 'AS'].includes(tokens.keyword(1)))
      return this.caseWhen();
    const literal = readLiteral(tokens);
    if (literal) return literal;
    if (tokens.lookingAt('(')) {
      const items = this.parenthesized();
      return items.length === 1 && items[0].kind !== 'alias' ? items[0] : this.call('struct', items, first);
    }
    if (tokens.lookingAt('CAST', '(') || tokens.lookingAt('TRY_CAST', '(')) return this.cast();
    if (tokens.atIdentifier() && tokens.keyword(1) === '(') return this.functionCall();
    return tokens.atIdentifier() || tokens.lookingAt('*')
      ? this.nameOrStar()
      : tokens.unexpected('an expression');
  }

  private nameOrStar(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    const parts: string[] = [];
    while (!tokens.accept('*')) {
      parts.push(tokens.identifier());
      if (!tokens.accept('.')) return { kind: 'name', parts, span: tokens.spanFrom(first) };
    }
    const except = tokens.accept('EXCEPT', '(') ? tokens.list(() => this.name()) : [];
    if (except.length > 0) tokens.expect(')');
    return { kind: 'star', path: parts, except, span: tokens.spanFrom(first) };
  }

  private caseWhen(): Node {
    const { tokens } = this;
    const first = tokens.next();
    const subject = tokens.lookingAt('WHEN') ? undefined : this.expression();
    const whens: When[] = [];
    do {
      tokens.expect('WHEN');
      const test = this.expression();
      tokens.expect('THEN');
      whens.push({ test, result: this.expression() });
    } while (tokens.lookingAt('WHEN'));
    const otherwise = tokens.accept('ELSE') ? this.expression() : undefined;
    tokens.expect('END');
    return { kind: 'case', subject, whens, otherwise, span: tokens.spanFrom(first) };
  }

  private cast(): Node {
    const { tokens } = this;
    const isTry = tokens.lookingAt('TRY_CAST');
    const first = tokens.next();
    tokens.expect('(');
    const value = this.expression();
    tokens.expect('AS');
    const type = readType(tokens);
    tokens.expect(')');
    return { kind: 'cast', value, type, isTry, span: tokens.spanFrom(first) };
  }

  private functionCall(): Node {
    const { tokens } = this;
    const first = tokens.next();
    const written = first.text.toLowerCase();
    refuseFunction(written, first);
    tokens.expect('(');
    refuseSubquery(tokens);
    if (tokens.lookingAt('DISTINCT') && tokens.atIdentifier(1)) failUnsupported('DISTINCT', tokens.peek());
    const { name, args } = readCallArguments(written, this);
    tokens.expect(')');
    if (
      tokens.lookingAt('OVER', '(') ||
      (tokens.lookingAt('OVER') && tokens.atIdentifier(1) && !tokens.lookingAt('OVER', 'FROM'))
    )
      failUnsupported('a window', tokens.peek());
    return this.call(name, args, first);
  }
}
