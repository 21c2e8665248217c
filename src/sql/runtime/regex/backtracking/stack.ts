// The matcher's own stack, so that no text can overflow JavaScript's. A frame is three integers.
import { checkMemory, MAX_BYTES } from './budget';

export enum Frame {
  /** A register, and the old values of it and the next. */
  Restore,
  /** The same, but the values are put back when the match succeeds. */
  Pin,
  /** An instruction, and the position at which to try it. */
  Resume,
  /** A run, where it ends now, and the earliest at which it may end. */
  ShortenRun,
  /** A run, where it ends now, and how many more characters it may read. */
  LengthenRun,
  /** A greedy loop, and the position at which it began an iteration. */
  LeaveLoop,
  /** A lazy loop, and the position at which it can begin an iteration. */
  Iterate,
  /** A `StepBack`, the position that it tried last, and the earliest that it may try. */
  StepFurther,
}

export const FRAME_SIZE = 3;
/** A frame's first integer has its kind in these low bits, and a register or an instruction in the others. */
export const KIND_BITS = 3;
export const KIND_MASK = (1 << KIND_BITS) - 1;

/** A search never calls another, so all can start on the same memory. */
const SHARED = new Int32Array(1024 * FRAME_SIZE);

export class Stack {
  frames = SHARED;
  height = 0;
  /** Memory that the match holds apart from the stack. */
  private otherBytes = 0;

  push(kind: Frame, subject: number, first: number, second: number): void {
    const { height } = this;
    if (height + FRAME_SIZE > this.frames.length) this.grow();
    const { frames } = this;
    frames[height] = (subject << KIND_BITS) | kind;
    frames[height + 1] = first;
    frames[height + 2] = second;
    this.height = height + FRAME_SIZE;
  }

  /** Counts memory against the limit that the stack is under. */
  reserve(bytes: number): void {
    this.otherBytes += bytes;
    checkMemory(this.frames.byteLength + this.otherBytes);
  }

  private grow(): void {
    const { frames, otherBytes } = this;
    checkMemory((this.height + FRAME_SIZE) * frames.BYTES_PER_ELEMENT + otherBytes);
    const room = Math.floor((MAX_BYTES - otherBytes) / frames.BYTES_PER_ELEMENT);
    this.frames = new Int32Array(Math.min(4 * frames.length, room));
    this.frames.set(frames);
  }
}
