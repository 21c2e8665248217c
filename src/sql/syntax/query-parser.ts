// Parses a query. With one input and no joins, WITH and subqueries come to a chain of SELECTs.
import { SqlError } from '../errors';
import type { ExpressionParser } from './expression-parser';
import type { SelectQuery } from './nodes';
import type { Tokens } from './tokens';
import { atUnsupportedClause, failUnsupported, refuseClause } from './unsupported';

/** The queries that WITH has named, by their names in lower case. */
type Definitions = ReadonlyMap<string, SelectQuery>;

export class QueryParser {
  private readonly tokens: Tokens;
  private readonly unused = new Map<SelectQuery, string>();

  constructor(private readonly parser: ExpressionParser) {
    this.tokens = parser.tokens;
  }

  whole(): SelectQuery {
    const query = this.query(new Map());
    return { ...query, unusedNames: [...this.unused.values()] };
  }

  private query(outer: Definitions): SelectQuery {
    const { tokens } = this;
    const definitions = tokens.accept('WITH') ? this.definitions(outer) : outer;
    return tokens.lookingAt('(') ? this.parenthesized(definitions) : this.select(definitions);
  }

  private parenthesized(definitions: Definitions): SelectQuery {
    const { tokens } = this;
    tokens.expect('(');
    const query = tokens.nested(() => this.query(definitions));
    refuseClause(tokens);
    tokens.expect(')');
    return query;
  }

  private definitions(outer: Definitions): Definitions {
    const { tokens } = this;
    if (tokens.lookingAt('RECURSIVE') && tokens.keyword(1) !== 'AS')
      failUnsupported('WITH RECURSIVE', tokens.peek());
    const definitions = new Map(outer);
    const own = new Set<string>();
    tokens.list(() => {
      const token = tokens.peek();
      const name = tokens.identifier();
      if (own.has(name.toLowerCase()))
        throw new SqlError('DUPLICATED_CTE_NAMES', 'WITH has this name twice', token);
      own.add(name.toLowerCase());
      const hasColumns = tokens.lookingAt('(') && !['SELECT', 'WITH', '('].includes(tokens.keyword(1));
      const rename = hasColumns ? this.columnNames() : undefined;
      tokens.accept('AS');
      const query = this.parenthesized(definitions);
      const named = rename?.(query) ?? query;
      definitions.set(name.toLowerCase(), named);
      this.unused.set(named, name);
    });
    return definitions;
  }

  /** Reads `(a, b)`, and returns what gives a query's columns those names. */
  private columnNames(): (source: SelectQuery | undefined) => SelectQuery {
    const { tokens } = this;
    const first = tokens.next();
    const columnNames = tokens.list(() => tokens.identifier());
    tokens.expect(')');
    const star = { kind: 'star', path: [], except: [], span: tokens.spanFrom(first) } as const;
    return (source) => ({ items: [star], source, columnNames });
  }

  private select(definitions: Definitions): SelectQuery {
    const { tokens, parser } = this;
    tokens.expect('SELECT');
    if (tokens.lookingAt('DISTINCT')) failUnsupported('DISTINCT', tokens.peek());
    if (tokens.lookingAt('ALL') && ![',', 'FROM', 'AS', '.', ''].includes(tokens.keyword(1))) tokens.next();
    const items = tokens.list(() => parser.named());
    const from = tokens.accept('FROM') ? this.from(definitions) : {};
    return { items, ...from, where: tokens.accept('WHERE') ? parser.expression() : undefined };
  }

  private from(definitions: Definitions): Pick<SelectQuery, 'source' | 'table'> {
    const { tokens } = this;
    let { source, table } = tokens.lookingAt('(') ? this.inBrackets(definitions) : this.table(definitions);
    if (
      tokens.accept('AS') ||
      (tokens.atIdentifier() && !tokens.lookingAt('WHERE') && !atUnsupportedClause(tokens))
    ) {
      table = tokens.identifier();
      if (tokens.lookingAt('(')) source = this.columnNames()(source);
    }
    if (tokens.lookingAt(',')) failUnsupported('JOIN', tokens.peek());
    return { source, table };
  }

  /** A subquery, or what FROM could have without the brackets. */
  private inBrackets(definitions: Definitions): Pick<SelectQuery, 'source' | 'table'> {
    const { tokens } = this;
    if (['SELECT', 'WITH'].includes(tokens.keyword(1))) return { source: this.parenthesized(definitions) };
    tokens.next();
    const from = tokens.nested(() => this.from(definitions));
    tokens.expect(')');
    return from;
  }

  /** Any name that WITH has not defined stands for the step's input, so a topic's name, with dots and dashes, is accepted. */
  private table(definitions: Definitions): Pick<SelectQuery, 'source' | 'table'> {
    const { tokens } = this;
    const parts = [tokens.identifier()];
    const isJoined = (): boolean =>
      tokens.peek().kind !== 'end' && tokens.peek().start === tokens.peek(-1).end;
    while (isJoined() && !/^[,;)]$/.test(tokens.keyword())) parts.push(tokens.next().text);
    const source = parts.length === 1 ? definitions.get(parts[0].toLowerCase()) : undefined;
    if (source) this.unused.delete(source);
    return { source, table: parts.at(-1) };
  }
}
