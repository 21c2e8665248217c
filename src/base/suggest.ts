import { distance } from 'fastest-levenshtein';

/** The candidate closest to a name that was not found, if one is close enough to suggest a typo. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits >= bestDistance) continue;
    best = candidate;
    bestDistance = edits;
  }
  return best;
}

export function didYouMean(match: string | undefined): string {
  return match === undefined ? '' : ` Did you mean ${match}?`;
}
