import type { Span } from '../errors';
import { STRING } from '../types';
import { readCallArguments } from './call-parser';
import { readLiteral } from './literal-parser';
import type { Name, Node, When } from './nodes';
import { readPredicate, seesPredicate } from './predicate-parser';
import type { Tokens } from './tokens';
import { readType } from './type-parser';
import { refuse, refuseFunction, refuseSubquery, seesUnsupportedClause } from './unsupported';

/** From loosest to tightest. NOT and the predicates (IS, IN, LIKE...) have levels of their own. */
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
const [NOT_LEVEL, PREDICATE_LEVEL, VALUE_LEVEL, SIGN_LEVEL] = [2, 3, 4, LEVELS.length];
const LEVEL_OF = new Map(
  LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])),
);
/** Words that are followed by an expression, so that a string after one is no typed literal. */
const NEVER_A_VALUE = ['FROM', 'WHERE', 'WHEN', 'THEN', 'ELSE', 'AND', 'OR', 'AS'];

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
    const bare = tokens.seesIdentifier() && !NEVER_A_VALUE.includes(tokens.keyword());
    if (value.kind === 'star' || !(tokens.accept('AS') || (bare && !seesUnsupportedClause(tokens))))
      return value;
    return { kind: 'alias', value, name: tokens.identifier(), span: tokens.since(value.span) };
  }

  name(): Name {
    const first = this.tokens.peek();
    const parts = this.tokens.list(() => this.tokens.identifier(), '.');
    return { kind: 'name', parts, span: this.tokens.since(first) };
  }

  text(value: string): Node {
    return { kind: 'literal', type: STRING, value, span: this.tokens.peek(-1) };
  }

  call(name: string, args: Node[], first: Span): Node {
    return { kind: 'call', name: name.toLowerCase(), args, span: this.tokens.since(first) };
  }

  private operators(loosest: number): Node {
    const { tokens } = this;
    const first = tokens.peek();
    // A predicate is no operand of anything but NOT, AND and OR, so what follows can only get looser.
    let tightest = tokens.sees('NOT') && loosest <= NOT_LEVEL ? NOT_LEVEL : SIGN_LEVEL;
    let left = this.prefixed(loosest);
    while (left.kind !== 'star') {
      const operator = tokens.keyword();
      const level = LEVEL_OF.get(operator) ?? -1;
      if (level >= loosest && level < tightest) {
        tokens.next();
        left = this.call(operator, [left, this.operators(level + 1)], first);
        tightest = level + 1;
      } else if (loosest <= PREDICATE_LEVEL && PREDICATE_LEVEL < tightest && seesPredicate(tokens)) {
        left = readPredicate(this, left, first);
        tightest = NOT_LEVEL;
      } else {
        break;
      }
    }
    return left;
  }

  private prefixed(loosest: number): Node {
    const { tokens } = this;
    const first = tokens.peek();
    const word = tokens.keyword();
    const operand = (level: number): Node[] => [tokens.nested(() => this.operators(level))];
    if ((word === 'NOT' || word === '!') && loosest <= NOT_LEVEL && tokens.accept(word)) {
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
          orNull: false,
          span: tokens.since(first),
        };
      } else if (tokens.accept('.')) {
        base = { kind: 'field', base, name: tokens.identifier(), span: tokens.since(first) };
      } else if (tokens.accept('[')) {
        const index = this.value();
        tokens.expect(']');
        base = this.call('[]', [base, index], first);
      } else if (tokens.sees('COLLATE') && tokens.seesIdentifier(1)) {
        refuse('COLLATE', tokens.peek(), 'strings always compare by code point');
      } else {
        return base;
      }
    }
  }

  private primary(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    if (NEVER_A_VALUE.includes(tokens.keyword()) && tokens.keyword(1) !== '(')
      tokens.unexpected('an expression');
    if (tokens.sees('CASE') && ![',', ')', 'FROM', 'AS'].includes(tokens.keyword(1))) return this.caseWhen();
    const literal = readLiteral(tokens);
    if (literal) return literal;
    if (tokens.sees('(')) {
      const items = this.parenthesized();
      return items.length === 1 && items[0].kind !== 'alias' ? items[0] : this.call('struct', items, first);
    }
    if (tokens.sees('CAST', '(') || tokens.sees('TRY_CAST', '(')) return this.cast();
    if (tokens.seesIdentifier() && tokens.keyword(1) === '(') return this.functionCall();
    return tokens.seesIdentifier() || tokens.sees('*')
      ? this.nameOrStar()
      : tokens.unexpected('an expression');
  }

  private nameOrStar(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    const parts: string[] = [];
    while (!tokens.accept('*')) {
      parts.push(tokens.identifier());
      if (!tokens.accept('.')) return { kind: 'name', parts, span: tokens.since(first) };
    }
    const except = tokens.accept('EXCEPT', '(') ? tokens.list(() => this.name()) : [];
    if (except.length > 0) tokens.expect(')');
    return { kind: 'star', path: parts, except, span: tokens.since(first) };
  }

  private caseWhen(): Node {
    const { tokens } = this;
    const first = tokens.next();
    const subject = tokens.sees('WHEN') ? undefined : this.expression();
    const whens: When[] = [];
    do {
      tokens.expect('WHEN');
      const test = this.expression();
      tokens.expect('THEN');
      whens.push({ test, result: this.expression() });
    } while (tokens.sees('WHEN'));
    const otherwise = tokens.accept('ELSE') ? this.expression() : undefined;
    tokens.expect('END');
    return { kind: 'case', subject, whens, otherwise, span: tokens.since(first) };
  }

  private cast(): Node {
    const { tokens } = this;
    const orNull = tokens.sees('TRY_CAST');
    const first = tokens.next();
    tokens.expect('(');
    const value = this.expression();
    tokens.expect('AS');
    const type = readType(tokens);
    tokens.expect(')');
    return { kind: 'cast', value, type, orNull, span: tokens.since(first) };
  }

  private functionCall(): Node {
    const { tokens } = this;
    const first = tokens.next();
    const written = first.text.toLowerCase();
    refuseFunction(written, first);
    tokens.expect('(');
    refuseSubquery(tokens);
    if (tokens.sees('DISTINCT') && tokens.seesIdentifier(1)) refuse('DISTINCT', tokens.peek());
    const { name, args } = readCallArguments(written, this);
    if (tokens.sees('=>')) refuse('a named argument', tokens.peek(), 'give the arguments in their order');
    if (tokens.sees('->')) refuse('a lambda', tokens.peek(), 'there are no higher-order functions');
    tokens.expect(')');
    if (
      tokens.sees('OVER', '(') ||
      (tokens.sees('OVER') && tokens.seesIdentifier(1) && !tokens.sees('OVER', 'FROM'))
    )
      refuse('a window', tokens.peek());
    return this.call(name, args, first);
  }
}
