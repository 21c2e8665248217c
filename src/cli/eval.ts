import { createInterface } from 'node:readline';
import { TidemillError, UsageError } from '../base/errors';
import { problemWithZone, properZoneName } from '../config/values';
import { loadFunctions } from '../compiler/user-functions';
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
  readonly now?: string;
  readonly functions?: string[];
  readonly type?: boolean;
}

export async function evalCommand(words: string[], options: EvalOptions): Promise<number> {
  const timeZone = properZoneName(options.zone.trim());
  const problem = problemWithZone(timeZone);
  if (problem) throw new UsageError('INVALID_TIMEZONE', `--zone ${problem}`);
  const settings: SqlSettings = {
    zone: zoneNamed(timeZone),
    intervals: options.intervals,
    functions: await loadFunctions(options.functions ?? []),
  };
  const clock = clockAt(options.now, timeZone);

  const answer = (sql: string, withType?: boolean): number => {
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
  return words.length > 0 ? answer(words.join(' '), options.type) : prompt(answer, options.type);
}

/** From a pipe, it answers line by line and exits as its worst line would. */
async function prompt(
  answer: (sql: string, withType?: boolean) => number,
  withType?: boolean,
): Promise<number> {
  const isPerson = process.stdin.isTTY === true;
  const lines = createInterface({
    input: process.stdin,
    output: isPerson ? process.stdout : undefined,
    prompt: 'sql> ',
  });
  let worst = 0;
  if (isPerson) print("Type a Spark SQL expression, such as date_add(DATE '2024-02-28', 2). Ctrl+D leaves.");
  if (isPerson) lines.prompt();
  for await (const line of lines) {
    if (/^\s*(exit|quit|\\q);?\s*$/i.test(line)) break;
    if (!/^\s*(--.*)?$/.test(line))
      worst = Math.max(worst, answer(line.replace(/^\ufeff/, ''), withType || isPerson));
    if (isPerson) lines.prompt();
  }
  lines.close();
  return isPerson ? 0 : worst;
}
