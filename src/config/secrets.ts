// Keeps the values of `${NAME}` in the steps out of messages. src/sql/secrets does the rest.
import { asWritten, secretsIn } from '../sql/secrets/filled-text';
import { redact } from '../sql/secrets/redact';
import type { LocatedStep } from '../sql/steps';
import type { ConfigSource, Mistake } from './source';

/** Gives each step those of its texts that had variables. */
export function withFilledTexts(steps: readonly LocatedStep[], source: ConfigSource): readonly LocatedStep[] {
  const all = source.filledTexts?.() ?? [];
  if (all.length === 0) return steps;
  return steps.map((located) => {
    const texts = new Set(textsIn(located.step));
    const filled = all.filter(({ text }) => texts.has(text));
    return filled.length > 0 ? { ...located, filled } : located;
  });
}

function textsIn(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null) return [value];
  return Object.entries(value).flatMap(([key, item]) => [key, ...textsIn(item)]);
}

/** Within `{ }`, YAML makes a key of the SQL after a comma, and a message about that key would quote it. */
export function withoutSecrets(mistake: Mistake, source: ConfigSource): Mistake {
  if (!mistake.configPath.includes('steps')) return mistake;
  const keys = (source.filledTexts?.() ?? []).filter(({ text }) => mistake.configPath.includes(text));
  const message = keys.reduce(
    (shown, key) => shown.replaceAll(key.text, () => asWritten(key)),
    mistake.message,
  );
  // A message may also quote only the start of a key.
  return {
    ...mistake,
    message: message === mistake.message ? redact(message, keys.flatMap(secretsIn)) : message,
  };
}
