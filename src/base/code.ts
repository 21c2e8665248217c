// The only place where text becomes JavaScript. Code is made from our own template literals, from
// numbers and from names made here. Any other value reaches it by reference, through `bind`.

const CONSTRUCTOR_KEY = Symbol('code');

class Code {
  readonly #text: string;

  constructor(key: typeof CONSTRUCTOR_KEY, text: string) {
    if (key !== CONSTRUCTOR_KEY) throw new TypeError('Code comes from the js tag only');
    this.#text = text;
  }

  static textOf(part: Code | number): string {
    if (typeof part !== 'number') return part.#text;
    if (Object.is(part, -0)) return '(-0)';
    return part < 0 ? `(${part})` : String(part);
  }
}

export type { Code };

export function js(template: TemplateStringsArray, ...parts: (Code | number)[]): Code {
  if (!Object.isFrozen(template.raw) || !Array.isArray(template.raw)) {
    throw new TypeError('js works as a template tag only');
  }
  const text = parts.reduce<string>((sum, part, i) => sum + Code.textOf(part) + template[i + 1], template[0]);
  return new Code(CONSTRUCTOR_KEY, text);
}

export function join(parts: readonly Code[], separator: Code): Code {
  return new Code(CONSTRUCTOR_KEY, parts.map(Code.textOf).join(Code.textOf(separator)));
}

export function commas(parts: readonly Code[]): Code {
  return join(parts, js`, `);
}

export function lines(parts: readonly Code[]): Code {
  return join(parts, js`\n`);
}

/** The names, bound values and helper functions of one generated function. */
export class Program {
  private names = 0;
  private readonly bound = new Map<unknown, Code>();
  private readonly helpers: Code[] = [];

  name(prefix: Code): Code {
    return js`${prefix}${this.names++}`;
  }

  /** A name under which generated code sees `value`. */
  bind(value: unknown): Code {
    let name = this.bound.get(value);
    if (!name) this.bound.set(value, (name = this.name(prefixFor(value))));
    return name;
  }

  /**
   * The name of the helper function for `key`, which is generated once and cached in `made`. It may be
   * recursive.
   */
  helper<Key>(made: Map<Key, Code>, key: Key, prefix: Code, parameters: Code, body: () => Code): Code {
    let name = made.get(key);
    if (!name) {
      made.set(key, (name = this.name(prefix)));
      this.helpers.push(js`function ${name}(${parameters}) {\n${body()}\n}`);
    }
    return name;
  }

  source(main: Code): string {
    const bindings = [...this.bound.values()].map((name, i) => js`const ${name} = bound[${i}];`);
    return Code.textOf(lines([js`'use strict';`, ...bindings, ...this.helpers, js`return ${main};`]));
  }

  build<F>(main: Code): F {
    const factory = new Function('bound', this.source(main)) as (bound: unknown[]) => F;
    return factory([...this.bound.keys()]);
  }
}

/** A bound function keeps its own name, which makes generated code and its profiles readable. */
function prefixFor(value: unknown): Code {
  if (typeof value !== 'function') return js`constant_`;
  return /^[A-Za-z]+$/.test(value.name) ? new Code(CONSTRUCTOR_KEY, `${value.name}_`) : js`helper_`;
}
