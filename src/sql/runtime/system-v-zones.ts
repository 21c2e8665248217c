// Java has these zones, which the tz database has dropped. Their summer time is that of the United States in 1976.
import { dayFrom, weekdayOf } from './calendar';
import { SECONDS_PER_DAY, Zone } from './zone';

export const SYSTEM_V_NAMES =
  'AST4 AST4ADT CST6 CST6CDT EST5 EST5EDT HST10 MST7 MST7MDT PST8 PST8PDT YST9 YST9YDT'
    .split(' ')
    .map((name) => `SystemV/${name}`);

/** The days on which summer time starts and ends, in the two years that break the rule. */
const STARTS = new Map([
  [1974, dayFrom(1974, 1, 6)],
  [1975, dayFrom(1975, 2, 23)],
]);
const ENDS = new Map([[1974, dayFrom(1974, 11, 24)]]);

function lastSundayUntil(day: number): number {
  return day - ((weekdayOf(day) + 1) % 7);
}

export function systemVZone(name: string): Zone | undefined {
  if (!SYSTEM_V_NAMES.includes(name)) return undefined;
  const standard = -3600 * Number(/\d+/.exec(name)![0]);
  const summer = standard + 3600;
  const offsets = [standard];
  const transitions: number[] = [];
  const atTwo = (day: number, offset: number): number => day * SECONDS_PER_DAY + 7200 - offset;
  for (let year = 1900; year < 2500 && name.endsWith('DT'); year++) {
    const start = STARTS.get(year) ?? lastSundayUntil(dayFrom(year, 4, 30)!);
    const end = ENDS.get(year) ?? lastSundayUntil(dayFrom(year, 10, 31)!);
    transitions.push(atTwo(start, standard), atTwo(end, summer));
    offsets.push(summer, standard);
  }
  return new Zone(name, offsets, transitions);
}
