// JSON that someone typed. The native parser does not always say where it failed, so this finds out.
import { quote, UsageError } from './errors';
import { parseJson, type Json } from './json';

const STRING = String.raw`"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;
const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|\/\/.*|\/\*[^]*?\*\//g;
const TOKEN = new RegExp(
  String.raw`${STRING}|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|[{}[\],:]`,
  'y',
);

/** Comments are allowed, as they are in Java's Avro. `firstLine` is the line of `path` that the text starts on. */
export function parseJsonFile(text: string, path: string, firstLine = 1): Json {
  try {
    return parseJson(text);
  } catch {
    // Blanks keep the places of what follows.
    text = text.replace(STRING_OR_COMMENT, (token) => (token[0] === '"' ? token : token.replace(/./g, ' ')));
  }
  try {
    return parseJson(text);
  } catch {
    const at = faultIn(text);
    const lines = text.slice(0, at).split('\n');
    const place = `${path}:${firstLine + lines.length - 1}:${lines.at(-1)!.length + 1}`;
    throw new UsageError('INVALID_JSON', `${place}: this is not JSON: ${explain(text, at)}`);
  }
}

type Expected = 'value' | 'key' | ':' | ',';

/** Where the first token that cannot be there starts. */
function faultIn(text: string): number {
  const closers: string[] = [];
  let expected = 'value' as Expected;
  let mayClose = false;
  for (let at = 0; ; at = TOKEN.lastIndex) {
    while (/[ \t\r\n]/.test(text[at] ?? '')) at++;
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[0];
    if (token === undefined) return at;
    const closes: boolean = (mayClose || expected === ',') && token === closers.at(-1);
    mayClose = expected === 'value' && (token === '{' || token === '[');
    if (closes) closers.pop();
    else if (mayClose) closers.push(token === '{' ? '}' : ']');
    else if (!fits(token, expected) || (token === ',' && closers.length === 0)) return at;
    const inObject = closers.at(-1) === '}';
    if (token === '{' || token === '[' || token === ',') expected = inObject ? 'key' : 'value';
    else expected = token === ':' ? 'value' : expected === 'key' && !closes ? ':' : ',';
  }
}

function fits(token: string, expected: Expected): boolean {
  if (expected === 'key') return token[0] === '"';
  return expected === 'value' ? !'}],:'.includes(token) : token === expected;
}

function explain(text: string, at: number): string {
  const [character] = text.slice(at, at + 2);
  if (character === undefined) return text.trim() === '' ? 'it is empty' : 'it ends early';
  if ('“”‘’„'.includes(character)) return `${character} is a curly quote; use a straight "`;
  if (character === "'") return 'strings need double quotes';
  if ('}]'.includes(character) && text.slice(0, at).trimEnd().endsWith(','))
    return `a comma comes before ${character}`;
  if (/[\s\u200b]/.test(character)) return 'here is an unusual space; use a plain one';
  return `${quote(text.slice(at, at + 20).split('\n')[0])} cannot stand here`;
}
