// How long a match can be, as Java reckons it. That decides which look-behinds Java takes, how far back they
// look, and how a group is repeated. Java adds lengths in 32 bits, and a sum that wraps around changes its
// answers: `(?<=a+)` works, and `(?<=a+b+)` never matches. So the sums here wrap too.
import { MAX_COUNT, type PatternNode, type Repeat } from '../pattern-tree';

export interface Measure {
  min: number;
  max: number;
  /** If not, Java refuses it in a look-behind. */
  hasMax: boolean;
  /** Whether it has no alternatives, and no count that may vary. */
  isRigid: boolean;
}

/** Without this, nested repeats would be measured an exponential number of times. */
const measured = new WeakMap<PatternNode, Measure>();

export function measure(node: PatternNode): Readonly<Measure> {
  if (!measured.has(node)) {
    const measurer = new Measurer();
    measurer.add(node);
    measured.set(node, measurer.result());
  }
  return measured.get(node)!;
}

export const isOptional = ({ min, max }: Repeat): boolean => min === 0 && max === 1;

/** Whether Java can go back into an iteration that has matched, to match it in another way. */
export function reentersIterations(repeat: Repeat): boolean {
  if (repeat.body.kind !== 'group' || repeat.mode === 'possessive') return false;
  return isOptional(repeat) || !measure(repeat.body).isRigid;
}

class Measurer {
  private readonly sum: Measure = { min: 0, max: 0, hasMax: true, isRigid: true };
  /** The greatest length up to the last alternatives. It takes no part in the check for a wrapped sum. */
  private earlierMax = 0;

  result(): Measure {
    return { ...this.sum, max: (this.sum.max + this.earlierMax) | 0 };
  }

  add(node: PatternNode): void {
    switch (node.kind) {
      case 'set':
        return this.addLength(1, 1);
      case 'line break':
        return this.addLength(1, 2);
      case 'composed set':
      case 'grapheme':
        this.sum.isRigid = false;
        return this.addLength(1, 0);
      case 'reference':
        this.sum.hasMax = false;
        return;
      case 'sequence':
        return node.parts.forEach((part) => this.add(part));
      case 'group':
      case 'atomic':
        return this.add(node.body);
      case 'choice':
        return this.addChoice(node.parts.map(measure));
      case 'repeat':
        return this.addRepeat(node);
      case 'assertion':
      case 'rare assertion':
      case 'look-ahead':
      case 'look-behind':
        return;
    }
  }

  private addLength(min: number, max: number): void {
    this.sum.min = Math.min(this.sum.min + min, MAX_COUNT);
    this.sum.max = (this.sum.max + max) | 0;
  }

  private addChoice(choices: readonly Measure[]): void {
    const { sum } = this;
    // If every choice has wrapped around, Java's answers are those for a length of -1.
    this.addLength(
      Math.min(...choices.map(({ min }) => min)),
      Math.max(-1, ...choices.map(({ max }) => max)),
    );
    this.earlierMax = (this.earlierMax + sum.max) | 0;
    sum.max = 0;
    sum.hasMax &&= choices.every(({ hasMax }) => hasMax);
    sum.isRigid = false;
  }

  private addRepeat(repeat: Repeat): void {
    const { sum } = this;
    const body = measure(repeat.body);
    const reenters = reentersIterations(repeat);
    if (reenters && isOptional(repeat)) return this.addChoice([body, new Measurer().result()]);
    const before = sum.max;
    this.addLength(body.min * repeat.min, Math.imul(body.max, Math.min(repeat.max, MAX_COUNT)));
    const isGreedyRun = repeat.body.kind === 'set' && repeat.mode === 'greedy' && repeat.max === Infinity;
    const wraps = sum.max < before && !isGreedyRun && !isOptional(repeat);
    sum.hasMax &&= body.hasMax && !reenters && !wraps;
    sum.isRigid &&= body.isRigid && repeat.min === repeat.max;
  }
}
