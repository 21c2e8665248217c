import { ExpressionParser } from './expression-parser';
import type { Name, Node, Query } from './nodes';
import { Tokens } from './tokens';
import { refuse, refuseClause, seesUnsupportedClause } from './unsupported';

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

export function parseQuery(sql: string): Query {
  return parseWhole(sql, (parser) => {
    const { tokens } = parser;
    if (tokens.sees('WITH')) refuse('WITH', tokens.peek(), 'write each query as a step of its own');
    tokens.expect('SELECT');
    if (tokens.sees('DISTINCT')) refuse('DISTINCT', tokens.peek());
    if (tokens.sees('ALL') && ![',', 'FROM', 'AS', '.', ''].includes(tokens.keyword(1))) tokens.next();
    const items = tokens.list(() => parser.named());
    const table = tokens.accept('FROM') ? readTable(tokens) : undefined;
    return { items, table, where: tokens.accept('WHERE') ? parser.expression() : undefined };
  });
}

/** The name is only an alias for the step's input, so it may be written as a topic's is. */
function readTable(tokens: Tokens): string {
  if (tokens.sees('(')) refuse('a subquery', tokens.peek(), 'write each query as a step of its own');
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
    (tokens.seesIdentifier() && !tokens.sees('WHERE') && !seesUnsupportedClause(tokens))
  ) {
    table = tokens.identifier();
  }
  if (tokens.sees(',')) refuse('JOIN', tokens.peek());
  return table;
}
