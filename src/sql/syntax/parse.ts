import { ExpressionParser } from './expression-parser';
import type { Name, Node, SelectQuery } from './nodes';
import { Tokens } from './tokens';
import { failUnsupported, refuseClause, atUnsupportedClause } from './unsupported';

function parseWhole<T>(sql: string, parse: (parser: ExpressionParser) => T): T {
  const parser = new ExpressionParser(new Tokens(sql));
  const result = parse(parser);
  refuseClause(parser.tokens);
  parser.tokens.expectEnd();
  return result;
}

export function parseExpression(sql: string): Node {
  return parseWhole(sql, (parser) => parser.expression());
}

/** A column, or a field inside one: `after.due_date`. */
export function parseName(sql: string): Name {
  return parseWhole(sql, (parser) => parser.name());
}

export function parseQuery(sql: string): SelectQuery {
  return parseWhole(sql, (parser) => {
    const { tokens } = parser;
    if (tokens.lookingAt('WITH'))
      failUnsupported('WITH', tokens.peek(), 'write each query as a step of its own');
    tokens.expect('SELECT');
    if (tokens.lookingAt('DISTINCT')) failUnsupported('DISTINCT', tokens.peek());
    if (tokens.lookingAt('ALL') && ![',', 'FROM', 'AS', '.', ''].includes(tokens.keyword(1))) tokens.next();
    const items = tokens.list(() => parser.named());
    const table = tokens.accept('FROM') ? readTable(tokens) : undefined;
    return { items, table, where: tokens.accept('WHERE') ? parser.expression() : undefined };
  });
}

/**
 * The name after FROM is only an alias for the step's input, so a topic's name, with dots and dashes, is
 * accepted.
 */
function readTable(tokens: Tokens): string {
  if (tokens.lookingAt('('))
    failUnsupported('a subquery', tokens.peek(), 'write each query as a step of its own');
  let table = tokens.identifier();
  while (
    tokens.peek().kind !== 'end' &&
    tokens.peek().start === tokens.peek(-1).end &&
    !/^[,;]$/.test(tokens.keyword())
  ) {
    table = tokens.next().text;
  }
  if (
    tokens.accept('AS') ||
    (tokens.atIdentifier() && !tokens.lookingAt('WHERE') && !atUnsupportedClause(tokens))
  ) {
    table = tokens.identifier();
  }
  if (tokens.lookingAt(',')) failUnsupported('JOIN', tokens.peek());
  return table;
}
