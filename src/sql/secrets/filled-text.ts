// SQL in which `${NAME}` has been filled in, and the way back to what the user wrote.
import type { Span } from '../errors';

/** The span is that of the value, in the filled text. */
export interface Substitution extends Span {
  /** As it was written, such as `${KEY}`. */
  readonly reference: string;
  /** Whether the value came from the environment. A default stands in the file, and so is no secret. */
  readonly isSecret: boolean;
}

export interface FilledText {
  readonly text: string;
  readonly substitutions: readonly Substitution[];
}

export interface Secret {
  readonly reference: string;
  readonly value: string;
}

export function asWritten({ text, substitutions }: FilledText): string {
  return substitutions.reduceRight(
    (written, { start, end, reference }) => written.slice(0, start) + reference + written.slice(end),
    text,
  );
}

/** A span that starts or ends inside a value grows to take in the whole reference. */
export function spanAsWritten({ substitutions }: FilledText, span: Span): Span {
  let { start, end } = span;
  for (const value of [...substitutions].reverse()) {
    const referenceEnd = value.start + value.reference.length;
    const growth = referenceEnd - value.end;
    if (span.start >= value.end) start += growth;
    else if (span.start > value.start) start = value.start;
    if (span.end >= value.end) end += growth;
    else if (span.end > value.start) end = referenceEnd;
  }
  return { start, end };
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

export function secretsIn({ text, substitutions }: FilledText): (Secret & Span)[] {
  return substitutions
    .filter(({ isSecret }) => isSecret)
    .map(({ start, end, reference }) => ({ start, end, reference, value: text.slice(start, end) }));
}
