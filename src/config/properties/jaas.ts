// The value of `sasl.jaas.config`: `a.LoginModule required name="value" ...;`.

export interface JaasEntry {
  readonly module: string;
  readonly options: ReadonlyMap<string, string>;
}

// Kafka splits the text with Java's StreamTokenizer, to which even one slash starts a comment.
const COMMENT = /\/\*[^]*?\*\/|\/.*/;
const QUOTED = /"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'/;
const WORD = /[^\s;="'/]+/;
const TOKEN = new RegExp(`${COMMENT.source}|${QUOTED.source}|${WORD.source}|\\S`, 'g');
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Undefined unless the text is exactly one entry, which is what a client must have. */
export function parseJaas(text: string): JaasEntry | undefined {
  const tokens = (text.match(TOKEN) ?? []).filter((token) => !token.startsWith('/'));
  if (tokens.pop() !== ';') return undefined;
  const [module, controlFlag] = tokens.splice(0, 2).map(textOf);
  if (!module || !/^(required|requisite|sufficient|optional)$/i.test(controlFlag ?? '')) return undefined;

  const options = new Map<string, string>();
  for (let i = 0; i < tokens.length; i += 3) {
    const name = textOf(tokens[i]);
    const value = textOf(tokens[i + 2]);
    if (name === undefined || tokens[i + 1] !== '=' || value === undefined) return undefined;
    options.set(name, value);
  }
  return { module, options };
}

/** Undefined for punctuation, and for a quote that is never closed. */
function textOf(token: string | undefined): string | undefined {
  if (token === undefined || /^[;="']$/.test(token)) return undefined;
  if (!/^["']/.test(token)) return token;
  return token
    .slice(1, -1)
    .replace(/\\(?:([0-3][0-7]{2}|[0-7]{1,2})|([^]))/g, (_, octal: string | undefined, other: string) =>
      octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[other] ?? other),
    );
}
