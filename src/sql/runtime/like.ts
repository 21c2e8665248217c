// LIKE. The pattern is cut into segments at each %. A segment matches a fixed number of characters, so its
// first match is always the best one, and no backtracking is needed.
import { failData, quote } from '../../base/errors';
import { checkSteps } from './limits';
import { characterCount, offsetAfter, widthAt } from './strings';

/** The literal parts of a segment. A `_` wildcard stands between each two. */
type Segment = string[];

function parseSegments(pattern: string, escape: string): Segment[] {
  const segments: Segment[] = [['']];
  const characters = [...pattern];
  for (let at = 0; at < characters.length; at++) {
    const segment = segments[segments.length - 1];
    if (characters[at] === escape) {
      if (!['%', '_', escape].includes(characters[++at])) {
        failData(
          'INVALID_FORMAT',
          `in the pattern ${quote(pattern)}, ${escape} must come before %, _ or itself`,
        );
      }
      segment[segment.length - 1] += characters[at];
    } else if (characters[at] === '%') segments.push(['']);
    else if (characters[at] === '_') segment.push('');
    else segment[segment.length - 1] += characters[at];
  }
  return segments;
}

/** The offset after the segment if it matches at `start`, or -1. */
function matchAt(segment: Segment, text: string, start: number): number {
  let at = start;
  for (let i = 0; i < segment.length; i++) {
    if (i > 0) at += widthAt(text, at);
    if (at > text.length || !text.startsWith(segment[i], at)) return -1;
    at += segment[i].length;
  }
  return at;
}

/** The offset after the segment's first match at or after `from`, or -1. */
function search(segment: Segment, text: string, from: number): number {
  for (let start = from; start <= text.length; start += widthAt(text, start)) {
    start = text.indexOf(segment[0], start);
    if (start < 0) break;
    const end = matchAt(segment, text, start);
    if (end >= 0) return end;
  }
  return -1;
}

export function likeMatcher(pattern: string, escape: string): (text: string) => boolean {
  const [first, ...middle] = parseSegments(pattern, escape);
  const last = middle.pop();
  if (!last) return (text) => matchAt(first, text, 0) === text.length;
  const lastCount = characterCount(last.join('_'));
  const longestRetry = middle.reduce(
    (most, segment) => Math.max(most, segment.length > 1 ? segment.join('_').length : 0),
    0,
  );
  return (text) => {
    checkSteps(longestRetry * text.length, 'LIKE');
    let at = matchAt(first, text, 0);
    for (let i = 0; i < middle.length && at >= 0; i++) at = search(middle[i], text, at);
    if (at < 0 || lastCount === 0) return at >= 0;
    const before = characterCount(text) - lastCount;
    const start = before < 0 ? -1 : offsetAfter(text, before);
    return start >= at && matchAt(last, text, start) >= 0;
  };
}
