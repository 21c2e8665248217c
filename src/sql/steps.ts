// The five kinds of step, and the SQL texts that each holds.
import { asWritten, type FilledText } from './secrets/filled-text';
import { SecretTracker } from './secrets/tracker';
import { inStep, StepError, type ConfigPath, type StepText } from './step-error';
import { parseExpression, parseName, parseQuery } from './syntax/parse';

export type Step =
  | { readonly set: Readonly<Record<string, string>> }
  | { readonly where: string }
  | { readonly rename: Readonly<Record<string, string>> }
  | { readonly drop: readonly string[] }
  | { readonly sql: string };

export interface LocatedStep {
  readonly step: Step;
  readonly configPath: ConfigPath;
  /** Those of its texts in which a `${NAME}` was filled in. */
  readonly filled?: readonly FilledText[];
}

/** The SQL of a `sql` step, with its variables as they were written. */
export function writtenQuery({ step, filled = [] }: LocatedStep): string | undefined {
  if (!('sql' in step)) return undefined;
  return filled.length > 0 ? asWritten(filled[0]) : step.sql;
}

export function locateSteps(steps: readonly Step[], configPath: ConfigPath): LocatedStep[] {
  return steps.map((step, index) => ({ step, configPath: [...configPath, index] }));
}

/** The errors that can be found without a schema. */
export function syntaxErrors(steps: readonly LocatedStep[]): StepError[] {
  const errors: StepError[] = [];
  const secrets = SecretTracker.of(steps);
  const check = (parse: (sql: string) => unknown, text: StepText): void =>
    catchStepError(
      text,
      () => parse(text.sql),
      (error) => errors.push(error),
      secrets,
    );
  for (const { step, configPath } of steps) {
    if ('sql' in step) check(parseQuery, { sql: step.sql, configPath: [...configPath, 'sql'] });
    if ('where' in step) check(parseExpression, { sql: step.where, configPath: [...configPath, 'where'] });
    if ('drop' in step)
      step.drop.forEach((sql, i) => check(parseName, { sql, configPath: [...configPath, 'drop', i] }));
    for (const [key, value] of 'set' in step ? keyValueTexts(step.set, [...configPath, 'set']) : []) {
      check(parseName, key);
      check(parseExpression, value);
    }
    if ('rename' in step)
      for (const text of keyValueTexts(step.rename, [...configPath, 'rename']).flat()) check(parseName, text);
  }
  return errors;
}

export function keyValueTexts(
  pairs: Readonly<Record<string, string>>,
  parent: ConfigPath,
): [key: StepText, value: StepText][] {
  return Object.entries(pairs).map(([key, sql]) => {
    const configPath = [...parent, key];
    return [
      { sql: key, configPath, isKey: true },
      { sql, configPath },
    ];
  });
}

export function catchStepError(
  text: StepText,
  work: () => unknown,
  onError: (error: StepError) => void,
  secrets?: SecretTracker,
): void {
  try {
    if (secrets) secrets.guard(text, work);
    else inStep(text, work);
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    onError(error);
  }
}
