import { quote } from '../../../base/errors';
import { SqlError } from '../../errors';
import type { Expr } from '../../tree';
import { constantValue } from '../definition';

/**
 * The last argument of `from_json`, `to_csv` and their kin. Names match in any letter case. As in Spark, a name that
 * means nothing is ignored.
 */
export class FormatOptions {
  private readonly values = new Map<string, string | null>();

  constructor(argument: Expr | undefined) {
    if (!argument) return;
    const { type } = argument;
    const isTextMap = type.kind === 'map' && type.key.kind === 'string' && type.value.kind === 'string';
    const entries = isTextMap ? constantValue(argument, 'the map of options', 'INVALID_OPTIONS') : null;
    if (entries === null)
      throw new SqlError(
        'INVALID_OPTIONS',
        "write options as a map of strings, such as map('mode', 'FAILFAST')",
      );
    for (const [name, value] of entries as Map<string, string | null>)
      this.values.set(name.toLowerCase(), value);
  }

  /** The value of the first of `names` that is set. */
  text(...names: string[]): string | undefined {
    return names
      .map((name) => this.values.get(name.toLowerCase()))
      .find((value) => typeof value === 'string');
  }

  flag(name: string, fallback = false): boolean {
    const value = this.text(name)?.toLowerCase() ?? String(fallback);
    return value === 'true' || value === 'false' ? value === 'true' : this.invalid(name, 'true or false');
  }

  integer(name: string, fallback: number): number {
    const value = this.text(name) ?? String(fallback);
    return /^[+-]?\d{1,10}$/.test(value) ? Number(value) : this.invalid(name, 'a whole number');
  }

  invalid(name: string, wanted: string): never {
    throw new SqlError(
      'INVALID_OPTIONS',
      `the option ${name} must be ${wanted}, not ${quote(this.text(name) ?? '')}`,
    );
  }

  /** For an option that Spark acts on and Tidemill does not. Values that match `harmless` change nothing, and pass. */
  refuse(name: string, reason: string, harmless?: RegExp): void {
    const value = this.text(name);
    if (value === undefined || harmless?.test(value)) return;
    throw new SqlError(
      'UNSUPPORTED_FEATURE',
      `the option ${name} = ${quote(value)} is not supported: ${reason}`,
    );
  }
}
