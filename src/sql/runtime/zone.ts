import { DAYS_PER_400_YEARS, firstDayOfMonth } from './calendar';

export const SECONDS_PER_DAY = 86_400;

/** The rules end with 2499. The calendar repeats every 400 years, so later times use an earlier cycle. */
const END_OF_RULES = firstDayOfMonth(2499 * 12) * SECONDS_PER_DAY;
const CYCLE_SECONDS = DAYS_PER_400_YEARS * SECONDS_PER_DAY;
/** About 97 days, so that a look-up seldom steps over more than one transition. */
const BUCKET_SECONDS = 2 ** 23;

/** A time zone as a table of periods, each with one offset. All times are in seconds. */
export class Zone {
  private readonly ends: Float64Array;
  private readonly offsets: Int32Array;
  private readonly firstTransition: number;
  private readonly periodByBucket: Uint16Array;

  /** Period `i` has `offsets[i]`, and lasts until `transitions[i]`; the last one never ends. */
  constructor(
    readonly id: string,
    offsets: readonly number[],
    transitions: readonly number[] = [],
  ) {
    this.ends = Float64Array.from([...transitions, Infinity]);
    this.offsets = Int32Array.from([...offsets, offsets[offsets.length - 1]]);
    this.firstTransition = transitions[0] ?? END_OF_RULES;
    const buckets = Math.ceil((END_OF_RULES - this.firstTransition) / BUCKET_SECONDS) + 1;
    this.periodByBucket = new Uint16Array(buckets);
    let period = 0;
    for (let bucket = 0; bucket < buckets; bucket++) {
      while (this.ends[period] <= this.firstTransition + bucket * BUCKET_SECONDS) period++;
      this.periodByBucket[bucket] = period;
    }
  }

  offsetAt(instant: number): number {
    return this.offsets[this.periodAt(foldIntoRules(instant))];
  }

  /**
   * The instant of a local time. In an overlap it is the earlier one; in a gap the time moves on by the gap's
   * length.
   */
  instantOf(local: number): number {
    return local - this.offsets[this.periodOfLocal(foldIntoRules(local))];
  }

  /**
   * Like `instantOf`, but in an overlap it keeps `offset` if that is valid, as Java's date arithmetic does.
   */
  instantPreferringOffset(local: number, offset: number): number {
    return this.offsetAt(local - offset) === offset ? local - offset : this.instantOf(local);
  }

  /** Where midnight is skipped, the day starts with the transition. */
  startOfDay(day: number): number {
    const midnight = day * SECONDS_PER_DAY;
    const folded = foldIntoRules(midnight);
    const period = this.periodOfLocal(folded);
    return Math.min(folded - this.offsets[period], this.ends[period]) + (midnight - folded);
  }

  private periodAt(instant: number): number {
    if (instant < this.firstTransition) return 0;
    let period = this.periodByBucket[((instant - this.firstTransition) / BUCKET_SECONDS) | 0];
    while (instant >= this.ends[period]) period++;
    return period;
  }

  /** The period of a local time. In a gap or an overlap, it is the one before the transition. */
  private periodOfLocal(local: number): number {
    const { ends, offsets } = this;
    let period = this.periodAt(local - SECONDS_PER_DAY);
    while (local >= ends[period] + Math.max(offsets[period], offsets[period + 1])) period++;
    return period;
  }
}

function foldIntoRules(seconds: number): number {
  if (seconds < END_OF_RULES) return seconds;
  return seconds - (Math.floor((seconds - END_OF_RULES) / CYCLE_SECONDS) + 1) * CYCLE_SECONDS;
}

export const UTC = new Zone('UTC', [0]);
