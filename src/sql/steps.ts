// The five kinds of step, and the texts in each.
import { inStep, StepError, type Place, type StepText } from './step-error';
import { parseExpression, parseName, parseQuery } from './syntax/parse';

export type Step =
  | { readonly set: Readonly<Record<string, string>> }
  | { readonly where: string }
  | { readonly rename: Readonly<Record<string, string>> }
  | { readonly drop: readonly string[] }
  | { readonly sql: string };

export interface PlacedStep {
  readonly step: Step;
  readonly place: Place;
}

export function placeSteps(steps: readonly Step[], place: Place): PlacedStep[] {
  return steps.map((step, index) => ({ step, place: [...place, index] }));
}

/** The mistakes that show without a schema. */
export function syntaxErrors(steps: readonly PlacedStep[]): StepError[] {
  const errors: StepError[] = [];
  const check = (parse: (sql: string) => unknown, text: StepText): void =>
    attempt(
      text,
      () => parse(text.sql),
      (error) => errors.push(error),
    );
  for (const { step, place } of steps) {
    if ('sql' in step) check(parseQuery, { sql: step.sql, place: [...place, 'sql'] });
    if ('where' in step) check(parseExpression, { sql: step.where, place: [...place, 'where'] });
    if ('drop' in step)
      step.drop.forEach((sql, i) => check(parseName, { sql, place: [...place, 'drop', i] }));
    for (const [key, value] of 'set' in step ? pairsOf(step.set, [...place, 'set']) : []) {
      check(parseName, key);
      check(parseExpression, value);
    }
    if ('rename' in step)
      for (const text of pairsOf(step.rename, [...place, 'rename']).flat()) check(parseName, text);
  }
  return errors;
}

export function pairsOf(
  pairs: Readonly<Record<string, string>>,
  parent: Place,
): [key: StepText, value: StepText][] {
  return Object.entries(pairs).map(([key, sql]) => {
    const place = [...parent, key];
    return [
      { sql: key, place, isKey: true },
      { sql, place },
    ];
  });
}

export function attempt(text: StepText, work: () => unknown, onError: (error: StepError) => void): void {
  try {
    inStep(text, work);
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    onError(error);
  }
}
