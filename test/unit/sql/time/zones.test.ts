// Our zone tables against js-joda, which works the same data out in its own way.
import { readFileSync } from 'node:fs';
import { ChronoUnit, Instant, LocalDate, LocalDateTime, ZoneId, ZoneOffset } from '@js-joda/core';
import '@js-joda/timezone';
import { dateOf, fromLocal, shift, startOfDate, toLocal } from '../../../../src/sql/runtime/timestamps';
import { periodsOf, regionNames, runPackage, scanPackage } from '../../../../src/sql/runtime/zone-database';
import { zoneNamed } from '../../../../src/sql/runtime/zone-names';
import { Random, times } from '../../../support/random';

const DAY = 86_400;
const startOfYear = (year: number) => Date.UTC(year, 0) / 1000;
const micros = (seconds: number) => BigInt(seconds) * 1_000_000n;
/** In our form: a number while that is safe. */
const timestamp = (seconds: number) =>
  Number.isSafeInteger(seconds * 1e6) ? seconds * 1e6 : micros(seconds);
const seconds = (value: number | bigint) => Number(BigInt(value) / 1_000_000n);
const jodaOffset = (name: string, instant: number) =>
  ZoneId.of(name).rules().offset(Instant.ofEpochSecond(instant)).totalSeconds();

/** Where js-joda truncates an old offset, and so is a second off. */
const truncatedUntil = (name: string) => {
  const { offsets, transitions } = periodsOf(name)!;
  return transitions.findLast((end, i) => Math.abs(jodaOffset(name, end - 60) - offsets[i]) === 1);
};

test('js-joda is a second off only in a few zones, long ago', () => {
  const ends = regionNames().flatMap((name) => truncatedUntil(name) ?? []);
  expect(ends.length).toBeLessThan(20);
  expect(Math.max(...ends)).toBeLessThan(startOfYear(1915));
});

test('every zone agrees with js-joda around its transitions', () => {
  const random = new Random(1);
  const wrong: string[] = [];
  expect(regionNames().length).toBeGreaterThan(590);
  for (const name of regionNames()) {
    const zone = zoneNamed(name);
    const joda = ZoneId.of(name);
    // A start may lie up to 13 months before its transition.
    const from = (truncatedUntil(name) ?? -Infinity) + 400 * DAY;
    const usable = periodsOf(name)!.transitions.filter((at) => at > from && at < startOfYear(2497));
    const past = random.shuffled(usable.filter((at) => at < startOfYear(2030))).slice(0, 12);
    const anywhen = random.int(startOfYear(1920), startOfYear(2497));
    for (const transition of [...past, ...times(2, () => random.pick(usable) ?? 0), anywhen]) {
      for (const instant of [transition - 1, transition, transition + random.int(-7200, 7200)]) {
        const zoned = Instant.ofEpochSecond(instant).atZone(joda);
        const local = instant + jodaOffset(name, transition - 1);
        const wallClock = LocalDateTime.ofEpochSecond(local, 0, ZoneOffset.UTC);
        const day = Math.floor(local / DAY);
        const months = random.int(-12, 12);
        const days = random.int(-20, 20);
        // Starting from here, the arithmetic lands beside the transition.
        const start = wallClock.minusDays(days).minusMonths(months).atZone(joda);
        const ours = [
          seconds(toLocal(timestamp(instant), zone)),
          dateOf(timestamp(instant), zone),
          seconds(fromLocal(timestamp(local), zone)),
          seconds(startOfDate(day, zone)),
          seconds(shift(timestamp(start.toEpochSecond()), months, days, 60_000_000, zone)),
        ];
        const theirs = [
          zoned.toLocalDateTime().toEpochSecond(ZoneOffset.UTC),
          zoned.toLocalDate().toEpochDay(),
          wallClock.atZone(joda).toEpochSecond(),
          LocalDate.ofEpochDay(day).atStartOfDay(joda).toEpochSecond(),
          start.plusMonths(months).plusDays(days).plus(1, ChronoUnit.MINUTES).toEpochSecond(),
        ];
        if (ours.join() !== theirs.join()) wrong.push(`${name} at ${instant}: ${ours} is not ${theirs}`);
      }
    }
  }
  expect(wrong).toEqual([]);
});

test("beyond js-joda's data, every zone repeats its rules each 400 years", () => {
  const random = new Random(2);
  for (const name of regionNames()) {
    const instants = times(5, () => random.int(startOfYear(2100), startOfYear(2499)));
    const ours = instants.map((at) => zoneNamed(name).offsetAt(at + random.int(1, 700) * 146_097 * DAY) + 0);
    expect([name, ...ours]).toEqual([name, ...instants.map((at) => jodaOffset(name, at) + 0)]);
  }
});

test("the tables in the package's text are those that it gives when run", () => {
  expect(scanPackage(readFileSync(require.resolve('@js-joda/timezone'), 'latin1'))).toEqual(runPackage());
});

test.each(['', 'var zones = ["a", f()]; var links = ["b"];', 'var zones = ["a"];'])(
  'tables that are laid out as in %j are left to the package',
  (source) => expect(scanPackage(source)).toBeUndefined(),
);
