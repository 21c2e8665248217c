// A compiled pattern: a graph of instructions, and the registers that they use.
import type { CharSet } from '../char-sets';
import type { StepCount } from '../engine';
import { ALL_BUCKETS, filterOf, type Buckets, type CharFilter } from './char-filter';

export enum Op {
  /** Reads one of `members`. */
  Character,
  /** These three read `min` to `max` of `members`. */
  GreedyRun,
  LazyRun,
  PossessiveRun,
  /** Moves to where `advance` says. */
  Advance,
  /** Tries `next`, and then `other`. */
  Choose,
  /** Notes where a group starts. The group keeps its old value until it closes. */
  OpenGroup,
  CloseGroup,
  /** Makes the group's present value its final one, if the loop `other` ran more often than it had to. */
  PinGroup,
  /** A loop's registers hold the number of iterations begun, and where the last one began. */
  StartLoop,
  /** These two choose between another iteration, which is `other`, and `next`. */
  GreedyLoop,
  LazyLoop,
  /** Ends an iteration of the loop `other`. If it read nothing, the loop ends. */
  LeaveIfEmpty,
  /** The same, but an iteration that read nothing fails, unless the loop's `min` asks for it. */
  FailIfEmpty,
  /**
   * Starts an atomic group or a look-around. Its registers hold the height of the stack and the position. If the
   * body fails, the match goes on at `other`, where there is one.
   */
  Enter,
  /** Tries `next` from `min` to `max` UTF-16 units back, nearest first. */
  StepBack,
  StepBackByCodePoints,
  /** Ends the body of a look-behind, which must be where it was entered. */
  RequireEntry,
  /** These three forget the choices made since `Enter`. They go on from here, go on from there, or fail. */
  Commit,
  CommitAndReturn,
  CommitAndFail,
  Accept,
}

export interface MatchState {
  readonly text: string;
  /** Group n starts at register 2n and ends at 2n + 1. Both are -1 until it has matched. */
  readonly registers: Int32Array;
  readonly previousEnd: number;
  readonly count: StepCount;
}

/** Gives the position after what it matches at `at`, or -1. It adds to the steps if it reads many characters. */
export type Advance = (state: MatchState, at: number) => number;

const ANYTHING = filterOf(ALL_BUCKETS);

/** All instructions have all fields, so that the matcher meets objects of one shape. */
export class Instruction {
  next: Instruction = this;
  other: Instruction = this;
  /** The first of two. */
  register = 0;
  /** For `CloseGroup`, the register that `OpenGroup` set. */
  startRegister = 0;
  min = 0;
  max = 0;
  members: CharSet = [];
  /** Of `members`; for `StepBack`, of all that the body can read. */
  filter: CharFilter = ANYTHING;
  advance: Advance | undefined = undefined;
  /** Whether an iteration that failed at a position is sure to fail there again. */
  remembersFailures = false;
  /** The characters at which the match can go on from this instruction. */
  firstBuckets: Buckets = ALL_BUCKETS;
  first: CharFilter = ANYTHING;

  constructor(
    readonly op: Op,
    readonly index: number,
  ) {}
}

export interface Program {
  readonly start: Instruction;
  readonly instructions: readonly Instruction[];
  readonly groupCount: number;
  readonly registerCount: number;
  /** Whether it can only match at the start of the text. */
  readonly isAnchored: boolean;
  /** A run with no limit that it starts with. If a match fails at one character of that, it fails at the rest. */
  readonly leadingRun?: Instruction;
}
