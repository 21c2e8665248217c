import { INT, STRING } from '../types';
import type { Node } from './nodes';
import type { Tokens } from './tokens';

/** Reads what follows the colon in `v:a.b[0]['c']`. Each member's name is a string literal, and each index an int. */
export function readVariantPath(tokens: Tokens): Node[] {
  const member = (value: string): Node => ({ kind: 'literal', type: STRING, value, span: tokens.peek(-1) });
  // As in Spark, a dot parts two names even between backticks.
  const names = (): Node[] => tokens.identifier().split('.').map(member);
  const steps = tokens.lookingAt('[') ? [] : names();
  for (;;) {
    if (tokens.accept('.')) steps.push(...names());
    else if (tokens.accept('[')) {
      const { kind, text } = tokens.peek();
      if (kind === 'number' && /^\d{1,9}$/.test(text))
        steps.push({ kind: 'literal', type: INT, value: Number(text), span: tokens.next() });
      else if (kind === 'string') steps.push(member(tokens.string()));
      else tokens.unexpected('an index or a quoted name');
      tokens.expect(']');
    } else return steps;
  }
}
