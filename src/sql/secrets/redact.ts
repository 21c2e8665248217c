// Takes the values out of a message about something that was computed from a secret. Searching for the secret
// would not do, since the message may hold only a part of it, or its upper case, or its Base64.
import type { Secret } from './filled-text';

const HIDDEN = '…';
const QUOTED = /(?<!\w)(['`])(?:(?!\1).)*\1(?!\w)/gs;
const FIRST_TO_LAST_QUOTE = /(?<!\w)['`].*['`]/gs;
/** A word, a number, a date or a time. */
const WORD = /[\p{L}\d_]+(?:[.:-]\d[\p{L}\d_]*)*/gu;
/** Shorter ones say next to nothing of a key, and messages need them: "16, 24 or 32 bytes". */
const MIN_HIDDEN_NUMBER = 3;
const MIN_HIDDEN_WORD = 4;

export function redact(message: string, secrets: readonly Secret[]): string {
  if (secrets.length === 0) return message;
  const referenceFor = (text: string): string | undefined =>
    secrets.find(({ value, reference }) => text === value || text === reference)?.reference;

  // Quotes within a value are not escaped, so where they may not pair up, all between them is hidden.
  const pairUp =
    !secrets.some(({ value }) => /['`]/.test(value)) && !/['`]/.test(message.replace(QUOTED, ''));
  const hideWords = (text: string): string =>
    text.replace(WORD, (word) => referenceFor(word) ?? (mayReveal(word, secrets) ? HIDDEN : word));

  let result = '';
  let copied = 0;
  for (const quoted of message.matchAll(pairUp ? QUOTED : FIRST_TO_LAST_QUOTE)) {
    const shown = referenceFor(quoted[0].slice(1, -1)) ?? HIDDEN;
    result += `${hideWords(message.slice(copied, quoted.index))}'${shown}'`;
    copied = quoted.index + quoted[0].length;
  }
  return result + hideWords(message.slice(copied));
}

function mayReveal(word: string, secrets: readonly Secret[]): boolean {
  if (/\d/.test(word) && word.length >= MIN_HIDDEN_NUMBER) return true;
  const holds = (whole: string, part: string): boolean =>
    part.length >= MIN_HIDDEN_WORD && whole.toLowerCase().includes(part.toLowerCase());
  return secrets.some(({ value }) => holds(value, word) || holds(word, value));
}

/** For a message that is shown without its SQL, so that the reader learns why values are missing. */
export function redactAndExplain(message: string, secrets: readonly Secret[]): string {
  const redacted = redact(message, secrets);
  if (redacted === message) return message;
  const references = new Set(secrets.map(({ reference }) => reference));
  return `${redacted} (values that may come from ${[...references].join(' or ')} are hidden)`;
}
