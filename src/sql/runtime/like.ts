// LIKE. Each piece between two % has a fixed length, so its first match is the best and nothing backtracks.
import { failData, quote } from '../../base/errors';
import { checkSteps } from './limits';
import { characterCount, offsetAfter, widthAt } from './strings';

/** Literal runs, with one `_` between each two. */
type Piece = string[];

function piecesOf(pattern: string, escape: string): Piece[] {
  const partitions: Piece[] = [['']];
  const characters = [...pattern];
  for (let at = 0; at < characters.length; at++) {
    const piece = partitions[partitions.length - 1];
    if (characters[at] === escape) {
      if (!['%', '_', escape].includes(characters[++at])) {
        failData(
          'INVALID_FORMAT',
          `in the pattern ${quote(pattern)}, ${escape} must come before %, _ or itself`,
        );
      }
      piece[piece.length - 1] += characters[at];
    } else if (characters[at] === '%') partitions.push(['']);
    else if (characters[at] === '_') piece.push('');
    else piece[piece.length - 1] += characters[at];
  }
  return partitions;
}

/** Where the piece ends if it starts at `start`, or -1. */
function matchAt(piece: Piece, text: string, start: number): number {
  let at = start;
  for (let i = 0; i < piece.length; i++) {
    if (i > 0) at += widthAt(text, at);
    if (at > text.length || !text.startsWith(piece[i], at)) return -1;
    at += piece[i].length;
  }
  return at;
}

/** Where the first match from `from` on ends, or -1. */
function search(piece: Piece, text: string, from: number): number {
  for (let start = from; start <= text.length; start += widthAt(text, start)) {
    start = text.indexOf(piece[0], start);
    if (start < 0) break;
    const end = matchAt(piece, text, start);
    if (end >= 0) return end;
  }
  return -1;
}

export function likeMatcher(pattern: string, escape: string): (text: string) => boolean {
  const [first, ...middle] = piecesOf(pattern, escape);
  const last = middle.pop();
  if (!last) return (text) => matchAt(first, text, 0) === text.length;
  const lastCount = characterCount(last.join('_'));
  const longestRetry = middle.reduce(
    (most, piece) => Math.max(most, piece.length > 1 ? piece.join('_').length : 0),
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
