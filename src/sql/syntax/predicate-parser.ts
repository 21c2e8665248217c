// Parses the predicates: IS, IN, BETWEEN, LIKE, ILIKE, RLIKE and REGEXP.
import { SqlError, type Span } from '../errors';
import type { ExpressionParser } from './expression-parser';
import type { Node } from './nodes';
import type { Tokens } from './tokens';

const INFIX = ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'];

export function atPredicate(tokens: Tokens): boolean {
  return tokens.lookingAt('IS') || INFIX.includes(tokens.keyword(tokens.lookingAt('NOT') ? 1 : 0));
}

/** `first` is where the subject starts. */
export function readPredicate(parser: ExpressionParser, subject: Node, first: Span): Node {
  const { tokens } = parser;
  const is = tokens.accept('IS');
  const negated = tokens.accept('NOT');
  const not = (node: Node): Node => parser.call('not', [node], first);
  const test = (name: string, args: Node[] = []): Node => {
    const plain = parser.call(name, [subject, ...args], first);
    return negated ? not(plain) : plain;
  };

  if (is) {
    if (tokens.accept('DISTINCT', 'FROM')) return not(test('<=>', [parser.value()]));
    const word = ['NULL', 'TRUE', 'FALSE', 'UNKNOWN'].find((choice) => tokens.accept(choice));
    if (!word) tokens.unexpected('NULL, TRUE, FALSE, UNKNOWN or DISTINCT FROM');
    return test(word === 'NULL' ? 'isnull' : `is ${word}`);
  }

  const operator = tokens.next().text.toUpperCase();
  if (operator === 'IN') return test('in', readList(parser));
  if (operator === 'BETWEEN') {
    const low = parser.value();
    tokens.expect('AND');
    return test('between', [low, parser.value()]);
  }
  if (operator === 'RLIKE' || operator === 'REGEXP') return test(operator, [parser.value()]);

  const quantifier = ['ANY', 'SOME', 'ALL'].find((word) => tokens.lookingAt(word, '('));
  if (quantifier && tokens.accept(quantifier)) {
    // NOT applies to each pattern.
    return readList(parser)
      .map((pattern) => test(operator, [pattern]))
      .reduce((left, right) => parser.call(quantifier === 'ALL' ? 'and' : 'or', [left, right], first));
  }
  const pattern = parser.value();
  if (!tokens.accept('ESCAPE')) return test(operator, [pattern]);
  const escape = tokens.string();
  if (escape.length !== 1)
    throw new SqlError('INVALID_ESC', 'the escape must be one character', tokens.peek(-1));
  return test(operator, [pattern, parser.text(escape)]);
}

function readList(parser: ExpressionParser): Node[] {
  const { tokens } = parser;
  if (tokens.lookingAt('(', ')'))
    throw new SqlError('INVALID_SQL_SYNTAX', 'this list needs one item at least', tokens.peek());
  return parser.parenthesized();
}
