// Substitutes `${NAME}` and `${NAME:-default}`. Before the YAML is parsed, each is replaced by a placeholder of
// the same length. So lines and columns stay right, and a variable's value is never parsed as YAML.
import { quote } from '../base/errors';
import { didYouMean, nearest } from '../base/suggest';
import type { FilledText, Substitution } from '../sql/secrets/filled-text';

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$?\$\{[^}\n]*\}|\$\$\{/g;
const WELL_FORMED = /^\$\{([A-Za-z_]\w*)(?::-(.*))?\}$/;
// A placeholder is a mark, a two-digit index and padding, all in code points that Unicode leaves for private use.
const MARK = '\ufdd0';
const FIRST_DIGIT = 0xe000;
const BASE = 0x1000;
const PLACEHOLDER = /\ufdd0([\ue000-\uefff])([\ue000-\uefff])\ufdd1*/g;

export class Variables {
  private readonly references: string[] = [];

  constructor(private readonly environment: Environment) {}

  mask(text: string): string {
    return text.replace(REFERENCE, (reference) => {
      const index = this.references.push(reference) - 1;
      const digits = String.fromCharCode(
        FIRST_DIGIT + Math.floor(index / BASE),
        FIRST_DIGIT + (index % BASE),
      );
      return (MARK + digits).padEnd(reference.length, '\ufdd1');
    });
  }

  substitute(masked: string, onMistake: (message: string, offset: number) => void): FilledText {
    const substitutions: Substitution[] = [];
    let growth = 0;
    const text = masked.replace(PLACEHOLDER, (placeholder, high: string, low: string, offset: number) => {
      const reference =
        this.references[(high.charCodeAt(0) - FIRST_DIGIT) * BASE + low.charCodeAt(0) - FIRST_DIGIT];
      const { value, isSecret } = this.resolve(reference, (message) => onMistake(message, offset));
      const start = offset + growth;
      substitutions.push({ start, end: start + value.length, reference, isSecret });
      growth += value.length - placeholder.length;
      return value;
    });
    return { text, substitutions };
  }

  private resolve(
    reference: string,
    onMistake: (message: string) => void,
  ): { value: string; isSecret: boolean } {
    if (reference.startsWith('$$')) return { value: reference.slice(1), isSecret: false };
    const [, name, fallback] = WELL_FORMED.exec(reference) ?? [];
    const given = name && Object.hasOwn(this.environment, name) ? this.environment[name] : undefined;
    const value = fallback?.includes('${') ? undefined : fallback === undefined ? given : given || fallback;
    if (value === undefined) onMistake(this.explain(reference, fallback === undefined ? name : undefined));
    return { value: value ?? '', isSecret: Boolean(value && given) };
  }

  private explain(reference: string, name: string | undefined): string {
    if (name === undefined)
      return `${quote(reference)} is not \${NAME} or \${NAME:-default}; to keep it as text, start it with $\${`;
    const hint = didYouMean(nearest(name, Object.keys(this.environment)));
    return `the variable ${name} is not set; set it, give a default as in \${${name}:-value}, or write $\${${name}} to keep it as text.${hint}`;
  }
}
