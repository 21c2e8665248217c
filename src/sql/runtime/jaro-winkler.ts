import { checkSteps } from './limits';

const MAX_PREFIX = 4;
const PREFIX_WEIGHT = 0.1;

/** As in Spark, it compares UTF-16 units, and a common prefix counts however low the rest scores. */
export function jaroWinkler(a: string, b: string): number {
  if (a === b) return 1;
  const jaro = a.length > b.length ? jaroSimilarity(b, a) : jaroSimilarity(a, b);
  let prefix = 0;
  while (prefix < MAX_PREFIX && a[prefix] === b[prefix]) prefix++;
  return jaro + PREFIX_WEIGHT * prefix * (1 - jaro);
}

function jaroSimilarity(shorter: string, longer: string): number {
  checkSteps(shorter.length * longer.length, 'jaro_winkler_similarity');
  const reach = Math.max(0, (longer.length >> 1) - 1);
  const isTaken = new Uint8Array(longer.length);
  const matched: string[] = [];
  for (let i = 0; i < shorter.length; i++) {
    const last = Math.min(longer.length - 1, i + reach);
    let at = Math.max(0, i - reach);
    while (at <= last && (isTaken[at] || longer[at] !== shorter[i])) at++;
    if (at > last) continue;
    isTaken[at] = 1;
    matched.push(shorter[i]);
  }
  const count = matched.length;
  if (count === 0) return 0;

  let outOfOrder = 0;
  let next = 0;
  for (let at = 0; at < longer.length; at++) if (isTaken[at] && longer[at] !== matched[next++]) outOfOrder++;
  return (count / shorter.length + count / longer.length + (count - outOfOrder / 2) / count) / 3;
}
