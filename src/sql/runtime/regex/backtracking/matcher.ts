// Runs a program at one position of a text. Each choice leaves a frame on the stack, and so does each change to a
// register. A failure pops frames until one offers another way.
import type { StepCount } from '../engine';
import { checkBudget, STEPS_PER_ALLOCATION, STEPS_PER_INSTRUCTION, STEPS_PER_LOOKUP } from './budget';
import { passes } from './char-filter';
import { Op, type Instruction, type MatchState, type Program } from './program';
import { afterMember, afterRun, codePointsBack, shortenedEnd } from './runs';
import { Frame, FRAME_SIZE, KIND_BITS, KIND_MASK, Stack } from './stack';
import { previousStart } from './utf16';

type Choice = Exclude<Frame, Frame.Restore | Frame.Pin>;

export class Matcher implements MatchState {
  readonly registers: Int32Array;
  previousEnd = 0;
  private readonly stack = new Stack();
  /** For each loop that remembers failures, one bit for each position. */
  private failures?: Map<Instruction, Uint8Array>;
  private at = 0;

  constructor(
    private readonly program: Program,
    readonly text: string,
    readonly count: StepCount,
  ) {
    this.registers = new Int32Array(program.registerCount);
    count.steps += program.registerCount;
  }

  /** The end of the match that starts at `start`, or -1. */
  matchAt(start: number): number {
    const { count } = this;
    this.at = start;
    let instruction: Instruction | undefined = this.program.start;
    while (instruction) {
      checkBudget((count.steps += STEPS_PER_INSTRUCTION));
      if (instruction.op === Op.Accept) {
        this.commit(0);
        return this.at;
      }
      instruction = this.execute(instruction) ?? this.backtrack();
    }
    return -1;
  }

  /** Gives the instruction that comes next, or undefined for a failure. */
  private execute(instruction: Instruction): Instruction | undefined {
    const { at, text, registers, stack } = this;
    const { next, other, register } = instruction;
    switch (instruction.op) {
      case Op.Character:
        return this.moveTo(afterMember(this, instruction, at), next);
      case Op.GreedyRun: {
        const earliest = afterRun(this, instruction, at, instruction.min, instruction.min);
        if (earliest < 0) return undefined;
        const end = afterRun(this, instruction, earliest, 0, instruction.max - instruction.min);
        return this.endRun(instruction, end, earliest);
      }
      case Op.LazyRun: {
        const end = afterRun(this, instruction, at, instruction.min, instruction.min);
        return this.endLazyRun(instruction, end, instruction.max - instruction.min);
      }
      case Op.PossessiveRun:
        return this.moveTo(afterRun(this, instruction, at, instruction.min, instruction.max), next);
      case Op.Advance:
        return this.moveTo(instruction.advance!(this, at), next);
      case Op.Choose:
        if (!passes(next.first, text, at)) return passes(other.first, text, at) ? other : undefined;
        if (passes(other.first, text, at)) stack.push(Frame.Resume, other.index, at, 0);
        return next;
      case Op.OpenGroup:
        this.set(register, at, 0);
        return next;
      case Op.CloseGroup:
        this.set(register, registers[instruction.startRegister], at);
        return next;
      case Op.PinGroup:
        if (registers[other.register] > other.min)
          stack.push(Frame.Pin, register, registers[register], registers[register + 1]);
        return next;
      case Op.StartLoop:
        this.set(register, 0, -1);
        return next;
      case Op.GreedyLoop:
      case Op.LazyLoop:
        return this.loop(instruction);
      case Op.LeaveIfEmpty:
        return at === registers[other.register + 1] ? other.next : next;
      case Op.FailIfEmpty:
        return at === registers[other.register + 1] && registers[other.register] > other.min
          ? undefined
          : next;
      case Op.Enter:
        registers[register] = stack.height;
        registers[register + 1] = at;
        if (other !== instruction) stack.push(Frame.Resume, other.index, at, 0);
        return next;
      case Op.StepBack:
        return this.lookFrom(instruction, at - instruction.min, Math.max((at - instruction.max) | 0, 0));
      case Op.StepBackByCodePoints: {
        const nearest = codePointsBack(this, at, instruction.min);
        return this.lookFrom(instruction, nearest, codePointsBack(this, at, instruction.max));
      }
      case Op.RequireEntry:
        return at === registers[register + 1] ? next : undefined;
      case Op.Commit:
        this.commit(registers[register]);
        return next;
      case Op.CommitAndReturn:
        this.commit(registers[register]);
        return this.moveTo(registers[register + 1], next);
      case Op.CommitAndFail:
        this.commit(registers[register]);
        return undefined;
      case Op.Accept:
        return instruction;
    }
  }

  /** Gives the instruction to try now, or undefined if no way is left. */
  private backtrack(): Instruction | undefined {
    const { stack, registers, count } = this;
    while (stack.height > 0) {
      const top = (stack.height -= FRAME_SIZE);
      const { frames } = stack;
      const kind: Frame = frames[top] & KIND_MASK;
      const subject = frames[top] >> KIND_BITS;
      if (kind === Frame.Restore) {
        registers[subject] = frames[top + 1];
        registers[subject + 1] = frames[top + 2];
      } else if (kind !== Frame.Pin) {
        checkBudget((count.steps += STEPS_PER_INSTRUCTION));
        const next = this.retry(kind, this.program.instructions[subject], frames[top + 1], frames[top + 2]);
        if (next) return next;
      }
    }
    return undefined;
  }

  private retry(kind: Choice, instruction: Instruction, at: number, limit: number): Instruction | undefined {
    switch (kind) {
      case Frame.Resume:
        return this.moveTo(at, instruction);
      case Frame.ShortenRun:
        return this.endRun(instruction, at - 1, limit);
      case Frame.LengthenRun:
        return this.endLazyRun(instruction, afterMember(this, instruction, at), limit - 1);
      case Frame.LeaveLoop:
        if (instruction.remembersFailures) this.noteFailure(instruction, at);
        return this.moveTo(at, instruction.next);
      case Frame.Iterate:
        this.at = at;
        return this.iterate(instruction);
      case Frame.StepFurther: {
        // The body would have to read this character, and so would a match from further back.
        if (!passes(instruction.filter, this.text, at - 1)) return undefined;
        const further = instruction.op === Op.StepBack ? at - 1 : previousStart(this.text, at);
        return this.lookFrom(instruction, further, limit);
      }
    }
  }

  private moveTo(at: number, next: Instruction): Instruction | undefined {
    this.at = at;
    return at < 0 ? undefined : next;
  }

  private set(register: number, first: number, second: number): void {
    const { registers } = this;
    this.stack.push(Frame.Restore, register, registers[register], registers[register + 1]);
    registers[register] = first;
    registers[register + 1] = second;
  }

  /**
   * Drops the frames above `height`. That includes the old values of groups, so what an atomic group or a
   * look-around captured stays even if the match later goes another way. It does so in Java too.
   */
  private commit(height: number): void {
    const { stack, registers } = this;
    const { frames } = stack;
    for (let top = stack.height - FRAME_SIZE; top >= height; top -= FRAME_SIZE) {
      const kind: Frame = frames[top] & KIND_MASK;
      if (kind !== Frame.Pin) continue;
      registers[frames[top] >> KIND_BITS] = frames[top + 1];
      registers[(frames[top] >> KIND_BITS) + 1] = frames[top + 2];
    }
    stack.height = height;
  }

  private endRun(run: Instruction, latest: number, earliest: number): Instruction | undefined {
    const end = shortenedEnd(this, run, latest, earliest);
    if (end > earliest) this.stack.push(Frame.ShortenRun, run.index, end, earliest);
    return this.moveTo(end, run.next);
  }

  private endLazyRun(run: Instruction, earliest: number, allowed: number): Instruction | undefined {
    let end = earliest;
    let left = allowed;
    for (; end >= 0 && left > 0 && !passes(run.next.first, this.text, end); left--)
      end = afterMember(this, run, end);
    this.count.steps += 2 * (allowed - left);
    if (end >= 0 && left > 0) this.stack.push(Frame.LengthenRun, run.index, end, left);
    return this.moveTo(end, run.next);
  }

  private lookFrom(stepBack: Instruction, start: number, earliest: number): Instruction | undefined {
    if (start < earliest) return undefined;
    if (start > earliest) this.stack.push(Frame.StepFurther, stepBack.index, start, earliest);
    return this.moveTo(start, stepBack.next);
  }

  private loop(loop: Instruction): Instruction | undefined {
    const { at } = this;
    const iterations = this.registers[loop.register];
    if (iterations < loop.min) return this.iterate(loop);
    if (iterations >= loop.max || !passes(loop.other.first, this.text, at)) return loop.next;
    if (loop.op === Op.LazyLoop) {
      this.stack.push(Frame.Iterate, loop.index, at, 0);
      return loop.next;
    }
    if (loop.remembersFailures && this.hasFailed(loop, at)) return loop.next;
    this.stack.push(Frame.LeaveLoop, loop.index, at, 0);
    return this.iterate(loop);
  }

  private iterate(loop: Instruction): Instruction {
    this.set(loop.register, this.registers[loop.register] + 1, this.at);
    return loop.other;
  }

  private hasFailed(loop: Instruction, at: number): boolean {
    const bits = this.failures?.get(loop);
    return bits !== undefined && (bits[at >> 3] & (1 << (at & 7))) !== 0;
  }

  /** This keeps a pattern such as `(\w*\s?)*$` from taking exponential time. */
  private noteFailure(loop: Instruction, at: number): void {
    this.failures ??= new Map();
    let bits = this.failures.get(loop);
    if (!bits) {
      const bytes = (this.text.length >> 3) + 1;
      this.stack.reserve(bytes);
      this.count.steps += STEPS_PER_ALLOCATION;
      bits = new Uint8Array(bytes);
      this.failures.set(loop, bits);
    }
    this.count.steps += STEPS_PER_LOOKUP;
    bits[at >> 3] |= 1 << (at & 7);
  }
}
