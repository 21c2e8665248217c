// Back-references: `\1` and `\k<name>`.
import { casesOf } from '../char-sets';
import type { CaseRule } from '../pattern-tree';
import { checkBudget, STEPS_PER_LOOKUP } from './budget';
import type { Advance } from './program';
import { widthOf } from './utf16';

const STEPS_PER_CASE_CHANGE = 8 * STEPS_PER_LOOKUP;

const asciiLower = (code: number): number => (code >= 65 && code <= 90 ? code + 32 : code);

/** A reference to a group that has not matched, or that the pattern lacks, matches nothing. */
export function backReference(group: number, cases: CaseRule, groupCount: number): Advance {
  return ({ text, registers, count }, at) => {
    const start = group <= groupCount ? registers[2 * group] : -1;
    if (start < 0) return -1;
    const length = registers[2 * group + 1] - start;
    if (at + length > text.length) return -1;
    for (let i = 0; i < length;) {
      const wanted = text.codePointAt(start + i)!;
      const found = text.codePointAt(at + i)!;
      i += widthOf(wanted);
      count.steps += 2;
      if (found === wanted) continue;
      if (cases === 'exact') return -1;
      if (asciiLower(found) === asciiLower(wanted)) continue;
      if (cases === 'ascii' || (found | wanted) < 128) return -1;
      checkBudget((count.steps += STEPS_PER_CASE_CHANGE));
      if (casesOf(found)[1] !== casesOf(wanted)[1]) return -1;
    }
    return at + length;
  };
}
