import { createInterface } from 'node:readline';
import { TidemillError, UsageError } from '../base/errors';
import { loadFunctions } from '../compiler/user-functions';
import { problemWithZone, canonicalZoneName } from '../config/values';
import { contextAt } from '../sql/context';
import { evaluate } from '../sql/evaluate';
import { valueText } from '../sql/runtime/value-text';
import { zoneNamed } from '../sql/runtime/zone-names';
import { typeName } from '../sql/types';
import type { IntervalMode, SqlSettings } from '../sql/typing/settings';
import { clockAt } from './clock';
import { complain, paint, print, printable } from './terminal';

export interface EvalOptions {
  readonly zone: string;
  readonly intervals: IntervalMode;
  readonly timeType?: boolean;
  readonly now?: string;
  readonly functions?: string[];
  readonly type?: boolean;
}

export async function evalCommand(words: string[], options: EvalOptions): Promise<number> {
  const timeZone = canonicalZoneName(options.zone.trim());
  const problem = problemWithZone(timeZone);
  if (problem) throw new UsageError('INVALID_TIMEZONE', `--zone ${problem}`);
  const settings: SqlSettings = {
    zone: zoneNamed(timeZone),
    intervals: options.intervals,
    timeType: options.timeType,
    functions: await loadFunctions(options.functions ?? []),
  };
  const clock = clockAt(options.now, timeZone);

  const printResult = (sql: string, withType?: boolean): number => {
    try {
      const { type, value } = evaluate(
        sql.replace(/^\s*select\s/i, (word) => ' '.repeat(word.length)),
        settings,
        contextAt(clock()),
      );
      const text = value === null ? 'NULL' : valueText(value, type, settings.zone);
      print(
        (process.stdout.isTTY ? printable(text) : text) +
          (withType ? paint('dim', `\t${typeName(type)}`) : ''),
      );
      return 0;
    } catch (error) {
      if (!(error instanceof TidemillError)) throw error;
      complain('error', `[${error.code}] ${error.message}`);
      return error instanceof UsageError ? 2 : 1;
    }
  };
  return words.length > 0 ? printResult(words.join(' '), options.type) : prompt(printResult, options.type);
}

/** Evaluates standard input line by line. For a pipe, the exit code is the highest of any line. */
async function prompt(
  printResult: (sql: string, withType?: boolean) => number,
  withType?: boolean,
): Promise<number> {
  const isInteractive = process.stdin.isTTY === true;
  const lines = createInterface({
    input: process.stdin,
    output: isInteractive ? process.stdout : undefined,
    prompt: 'sql> ',
  });
  let exitCode = 0;
  if (isInteractive)
    print("Type a Spark SQL expression, such as date_add(DATE '2024-02-28', 2). Ctrl+D leaves.");
  if (isInteractive) lines.prompt();
  for await (const line of lines) {
    if (/^\s*(exit|quit|\\q);?\s*$/i.test(line)) break;
    if (!/^\s*(--.*)?$/.test(line))
      exitCode = Math.max(exitCode, printResult(line.replace(/^\ufeff/, ''), withType || isInteractive));
    if (isInteractive) lines.prompt();
  }
  lines.close();
  return isInteractive ? 0 : exitCode;
}
