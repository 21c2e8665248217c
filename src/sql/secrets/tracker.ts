// Follows the values of `${NAME}` through the steps, so that an error about one of them never shows it.
// Any variable may hold a key, so all count as secrets.
import { TidemillError } from '../../base/errors';
import { SqlError, type Span } from '../errors';
import { StepError, type StepText } from '../step-error';
import { childrenOf, type Expr } from '../tree';
import { asWritten, overlaps, secretsIn, spanAsWritten, type FilledText, type Secret } from './filled-text';
import { redact } from './redact';

/** A part of the SQL that holds a secret, or names a column that was made from one. */
interface Use extends Span {
  readonly secret: Secret;
}

export class SecretTracker {
  private readonly texts: ReadonlyMap<string, FilledText>;
  private readonly known = new Map<Expr, readonly Secret[]>();
  /** Taking a field of a constant struct gives a new constant, with no trace of where it came from. */
  private inConstantStructs: readonly Secret[] = [];
  /** Those in the text that is being compiled. */
  private uses: Use[] = [];

  /** Steps that have no variables need no tracker. */
  static of(steps: readonly { readonly filled?: readonly FilledText[] }[]): SecretTracker | undefined {
    const texts = steps.flatMap(({ filled = [] }) => filled);
    return texts.length > 0 ? new SecretTracker(texts) : undefined;
  }

  private constructor(texts: readonly FilledText[]) {
    this.texts = new Map(texts.map((filled) => [filled.text, filled]));
  }

  /** Runs the `work` of compiling `text`. Its error then quotes the SQL as it was written. */
  guard(text: StepText, work: () => unknown): void {
    const filled = this.texts.get(text.sql) ?? { text: text.sql, substitutions: [] };
    const outer = this.uses;
    this.uses = secretsIn(filled).map((secret) => ({ start: secret.start, end: secret.end, secret }));
    try {
      work();
    } catch (error) {
      if (!(error instanceof TidemillError) || error instanceof StepError) throw error;
      throw new StepError(this.redacted(error, filled), { ...text, sql: asWritten(filled) });
    } finally {
      this.uses = outer;
    }
  }

  /** Notes that the SQL at `span` gave `expr`. Folding may have left nothing of `args` in it. */
  note(span: Span, expr: Expr, args: readonly Expr[]): void {
    const written = this.secretsAt(span);
    const secrets = union([written, ...[expr, ...args].map((one) => this.secretsOf(one))]);
    if (secrets.length === 0) return;
    for (const secret of secrets) if (!written.includes(secret)) this.uses.push({ ...span, secret });
    if (expr.kind !== 'input') this.known.set(expr, secrets);
    // A filter is later split at each AND, and a struct into its fields.
    for (const child of childrenOf(expr))
      if (child.kind === 'constant' || child.kind === 'failure')
        this.known.set(child, union([secrets, this.secretsOf(child)]));
    if (expr.kind === 'constant' && expr.type.kind === 'struct')
      this.inConstantStructs = union([this.inConstantStructs, secrets]);
  }

  /** The secrets that a value may have been computed from. */
  secretsOf(expr: Expr): readonly Secret[] {
    let secrets = this.known.get(expr);
    if (!secrets) {
      const isFolded = expr.kind === 'failure' || (expr.kind === 'constant' && !expr.literal);
      secrets = isFolded ? this.inConstantStructs : union(childrenOf(expr).map((one) => this.secretsOf(one)));
      this.known.set(expr, secrets);
    }
    return secrets;
  }

  private secretsAt(span: Span | undefined): Secret[] {
    return this.uses.filter((use) => !span || overlaps(use, span)).map(({ secret }) => secret);
  }

  private redacted(error: TidemillError, filled: FilledText): SqlError {
    const { span, missing }: Partial<SqlError> = error instanceof SqlError ? error : {};
    const breaking = secretsIn(filled).find(({ value }) => /['"\\]/.test(value));
    const hint =
      breaking && error.code === 'PARSE_SYNTAX_ERROR'
        ? `; SQL also reads the quotes and backslashes in ${breaking.reference}`
        : '';
    const message = redact(error.message, this.secretsAt(span)) + hint;
    return new SqlError(error.code, message, span && spanAsWritten(filled, span), missing);
  }
}

function union(lists: readonly (readonly Secret[])[]): Secret[] {
  return [...new Set(lists.flat())];
}
