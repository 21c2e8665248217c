// Joins a reader, a plan and a writer into the body of one function: from a record's bytes to its results in a sink.
import { commas, js, lines, type Code, type Program } from '../base/code';
import { DataError, failData, quote } from '../base/errors';
import type { OutputVariant, ValueWriter } from '../formats/format';
import { Emitter } from '../sql/emitter';
import type { Emit, Operator } from '../sql/plan';
import type { Secret } from '../sql/secrets/filled-text';
import { redactAndExplain } from '../sql/secrets/redact';
import type { SecretTracker } from '../sql/secrets/tracker';
import type { Expr } from '../sql/tree';

export interface GeneratedBody {
  readonly code: Code;
  readonly warnings: readonly string[];
}

interface ErrorSite {
  /** What an error's message starts with, such as a column's name. */
  readonly name: string;
  readonly secrets: readonly Secret[];
}

/** Generates the code for one variant of the input. Each instance is used once. */
export class BodyGenerator {
  private readonly emitter: Emitter;
  /** The generated code keeps an index into this list in `errorSite`. */
  private readonly errorSites: ErrorSite[] = [{ name: '', secrets: [] }];

  constructor(
    private readonly program: Program,
    private readonly variant: OutputVariant,
    private readonly writer: ValueWriter,
    private readonly secrets?: SecretTracker,
  ) {
    this.emitter = new Emitter(
      program,
      (name, value) => this.mark(`column ${quote(name)}`, value),
      secrets !== undefined,
    );
  }

  generate(operators: readonly Operator[], emit: Omit<Emit, 'value'>): GeneratedBody {
    const { emitter } = this;
    for (const operator of operators) emitter.add(this.codeFor(operator));
    const writingWarnings = this.emitRecord(emit);
    const code = this.withScan(js`row: {\n${emitter.code()}\n}`);
    return { code, warnings: [...this.variant.input.warnings(), ...writingWarnings] };
  }

  /** The scan runs first, but only once the rest is generated is it known which columns it must keep. */
  private withScan(body: Code): Code {
    const { program } = this;
    return lines([
      js`let errorSite = 0;`,
      js`try {`,
      this.variant.input.scan((site) => this.mark(site)),
      js`const end = reader.at;`,
      body,
      js`reader.at = end;`,
      js`} catch (error) {`,
      js`${program.bind(failAt)}(error, ${program.bind(this.errorSites)}[errorSite]);`,
      js`}`,
    ]);
  }

  /** The statement for one operator. It leaves the block `row` to drop the row. */
  private codeFor(operator: Operator): Code {
    switch (operator.kind) {
      case 'filter':
        return js`if (${this.evaluate(operator.condition, 'a filter')} !== true) break row;`;
    }
  }

  /** Checks the value, as for any record that a filter drops. */
  generateDrop(): Code {
    return this.withScan(js``);
  }

  private emitRecord(emit: Omit<Emit, 'value'>): readonly string[] {
    const { emitter } = this;
    const parts = this.recordParts(emit);
    emitter.add(js`${this.mark('')} const writer = sink.begin(${parts});`);
    const warnings = this.writer.write(this.variant, {
      emitter,
      evaluate: (expr, column) => this.evaluate(expr, `column ${quote(column)}`),
      mark: (column) => this.mark(`column ${quote(column)}`, this.variant.row),
    });
    emitter.add(js`${this.mark('')} sink.end();`);
    return warnings;
  }

  /** A `RecordParts` literal, or nothing where the record keeps all of the input's. */
  private recordParts({ key, headers, timestamp, partition }: Omit<Emit, 'value'>): Code {
    const pairs = headers?.map(
      ({ name, value }) => js`[${this.program.bind(name)}, ${this.evaluate(value, `header ${quote(name)}`)}]`,
    );
    const members = [
      key && js`key: ${this.evaluate(key, 'the key')}`,
      pairs && js`headers: [${commas(pairs)}]`,
      timestamp && js`timestamp: ${this.evaluate(timestamp, 'the timestamp')}`,
      partition && js`partition: ${this.evaluate(partition, 'the partition')}`,
    ].filter((member) => member !== undefined);
    return members.length > 0 ? js`{ ${commas(members)} }` : js``;
  }

  private evaluate(expr: Expr, site: string): Code {
    this.emitter.setErrorSite(this.mark(site, expr));
    return this.emitter.value(expr);
  }

  /** `value` is what the code after the mark computes or writes. */
  private mark(name: string, value?: Expr): Code {
    const secrets = (value && this.secrets?.secretsOf(value)) ?? [];
    return js`errorSite = ${name === '' ? 0 : this.errorSites.push({ name, secrets }) - 1};`;
  }
}

function failAt(error: unknown, { name, secrets }: ErrorSite): never {
  const prefix = name && `${name}: `;
  // JavaScript's limit on a string's length is met in too many helpers to be checked in each.
  if (error instanceof RangeError) failData('VALUE_TOO_LARGE', prefix + error.message);
  if (error instanceof DataError && prefix)
    failData(error.code, prefix + redactAndExplain(error.message, secrets));
  throw error;
}
