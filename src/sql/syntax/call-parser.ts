// Parses the arguments of a call, including forms with keywords, such as `substring(s FROM 2 FOR 3)`.
import type { Node } from './nodes';
import type { Tokens } from './tokens';

interface Parser {
  readonly tokens: Tokens;
  expression(): Node;
  argument(): Node;
  value(): Node;
  named(): Node;
  text(value: string): Node;
}

interface Call {
  readonly name: string;
  readonly args: Node[];
}

/** Called with three arguments, each of these takes a unit first, and stands for the function it maps to. */
const TAKES_A_UNIT = new Map([
  ...['timestampadd', 'dateadd', 'date_add'].map((name) => [name, 'timestampadd'] as const),
  ...['timestampdiff', 'datediff', 'date_diff', 'timediff'].map((name) => [name, 'timestampdiff'] as const),
]);

/** The keywords that may stand before the second argument, the third, and so on. */
const SEPARATORS = new Map([
  ['substring', ['FROM', 'FOR']],
  ['substr', ['FROM', 'FOR']],
  ['position', ['IN']],
  ['overlay', ['PLACING', 'FROM', 'FOR']],
]);

const TRIM_SIDES = new Map([
  ['BOTH', 'trim'],
  ['LEADING', 'ltrim'],
  ['TRAILING', 'rtrim'],
]);

export function readCallArguments(name: string, parser: Parser): Call {
  const { tokens } = parser;
  if (tokens.lookingAt(')')) return { name, args: [] };
  if (name === 'trim') return readTrim(parser);
  if (name === 'struct') return { name, args: tokens.list(() => parser.named()) };
  if (name === 'extract' && tokens.keyword(1) === 'FROM') {
    const field = parser.text(tokens.next().text);
    tokens.next();
    return { name, args: [field, parser.value()] };
  }

  const args = [name === 'position' ? parser.value() : parser.argument()];
  const separators = SEPARATORS.get(name) ?? [];
  while (tokens.accept(',') || tokens.accept(separators[args.length - 1] ?? ','))
    args.push(parser.argument());

  const [unit, ...rest] = args;
  if (!TAKES_A_UNIT.has(name) || args.length !== 3) return { name, args };
  const quoted = unit.kind === 'name' ? { ...parser.text(unit.parts.join('.')), span: unit.span } : unit;
  return { name: TAKES_A_UNIT.get(name)!, args: [quoted, ...rest] };
}

/** Reads `x ->` or `(x, y) ->`. Gives undefined, and consumes no token, where no lambda starts. */
export function readLambdaParameters(tokens: Tokens): string[] | undefined {
  const hasBrackets = tokens.lookingAt('(');
  let last = hasBrackets ? 1 : 0;
  while (hasBrackets && tokens.atIdentifier(last) && tokens.keyword(last + 1) === ',') last += 2;
  const ending = hasBrackets ? [')', '->'] : ['->'];
  if (!tokens.atIdentifier(last) || ending.some((symbol, i) => tokens.keyword(last + 1 + i) !== symbol))
    return undefined;
  tokens.accept('(');
  const parameters = hasBrackets ? tokens.list(() => tokens.identifier()) : [tokens.identifier()];
  tokens.accept(...ending);
  return parameters;
}

function readTrim(parser: Parser): Call {
  const { tokens } = parser;
  const side = [',', ')'].includes(tokens.keyword(1)) ? undefined : TRIM_SIDES.get(tokens.keyword());
  if (side) tokens.next();
  const args = tokens.lookingAt('FROM') ? [] : [parser.expression()];
  if (tokens.accept('FROM') || tokens.accept(',')) args.push(parser.expression());
  return { name: side ?? 'trim', args };
}
