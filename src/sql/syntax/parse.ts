import { ExpressionParser } from './expression-parser';
import type { Name, Node, SelectQuery } from './nodes';
import { QueryParser } from './query-parser';
import { Tokens } from './tokens';
import { refuseClause } from './unsupported';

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
  return parseWhole(sql, (parser) => new QueryParser(parser).whole());
}
