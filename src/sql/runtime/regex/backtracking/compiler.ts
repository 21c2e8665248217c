// Compiles a pattern from its end to its start, so that each instruction knows what follows it.
import { getOrAdd } from '../../../../base/collections';
import { charSetOf, type CharSet } from '../char-sets';
import { shorthandSet } from '../named-sets';
import { invalidPattern } from '../pattern-reader';
import { childrenOf, containsNode, MAX_COUNT } from '../pattern-tree';
import type { LookAround, Pattern, PatternNode, Repeat } from '../pattern-tree';
import { ASSERTIONS } from './assertions';
import { ALL_BUCKETS, bucketsOf, filterOf, type Buckets, type CharFilter } from './char-filter';
import { composedCharacters, graphemeEnd } from './graphemes';
import { isOptional, measure, reentersIterations } from './measure';
import { Instruction, Op, type Advance, type Program } from './program';
import { backReference } from './references';

const RUNS = { greedy: Op.GreedyRun, lazy: Op.LazyRun, possessive: Op.PossessiveRun };

type Group = Extract<PatternNode, { kind: 'group' }>;
/** Compiles a part of the pattern, given the instruction that follows it. */
type Body = (end: Instruction) => Instruction;

const setNode = (members: CharSet): PatternNode => ({ kind: 'set', members });
const LINE_BREAK: PatternNode = {
  kind: 'choice',
  parts: [
    { kind: 'sequence', parts: [setNode(charSetOf('\r')), setNode(charSetOf('\n'))] },
    setNode(shorthandSet('v')),
  ],
};

const isCapture = (node: PatternNode): boolean => node.kind === 'group' && node.number !== undefined;
const dependsOnHistory = (node: PatternNode): boolean =>
  node.kind === 'reference' || (node.kind === 'rare assertion' && node.assertion === 'previous match end');

/** All that a node can read. */
function alphabetOf(node: PatternNode): Buckets {
  if (node.kind === 'set') return bucketsOf(node.members);
  if (['composed set', 'reference', 'line break', 'grapheme'].includes(node.kind)) return ALL_BUCKETS;
  return childrenOf(node).reduce((buckets, child) => buckets | alphabetOf(child), 0n);
}

export function compileProgram(pattern: Pattern): Program {
  return new Compiler(pattern).program();
}

class Compiler {
  private readonly instructions: Instruction[] = [];
  private readonly filters = new Map<Buckets, CharFilter>();
  private readonly hasHistory: boolean;
  private registerCount: number;

  constructor(private readonly pattern: Pattern) {
    this.registerCount = 2 * (pattern.groupCount + 1);
    this.hasHistory = containsNode(pattern.root, dependsOnHistory);
  }

  program(): Program {
    const start = this.compile(this.pattern.root, this.add(Op.Accept, {}), false);
    let leading = start;
    while (leading.op === Op.OpenGroup) leading = leading.next;
    const isOpenRun = Object.values(RUNS).includes(leading.op) && leading.max === MAX_COUNT;
    return {
      start,
      instructions: this.instructions,
      groupCount: this.pattern.groupCount,
      registerCount: this.registerCount,
      isAnchored: leading.advance === ASSERTIONS.start,
      leadingRun: isOpenRun && !this.hasHistory ? leading : undefined,
    };
  }

  private add(op: Op, fields: Partial<Instruction>, firstBuckets = ALL_BUCKETS): Instruction {
    const instruction = new Instruction(op, this.instructions.length);
    this.instructions.push(instruction);
    return Object.assign(instruction, fields, { firstBuckets, first: this.filter(firstBuckets) });
  }

  /** Adds an instruction that reads nothing. */
  private before(next: Instruction, op: Op, fields: Partial<Instruction>): Instruction {
    return this.add(op, { ...fields, next }, next.firstBuckets);
  }

  private filter(buckets: Buckets): CharFilter {
    return getOrAdd(this.filters, buckets, () => filterOf(buckets));
  }

  private newRegisters(): number {
    this.registerCount += 2;
    return this.registerCount - 2;
  }

  /** `isEnclosed` says that whether `next` matches depends on the registers of a loop or a look-behind. */
  private compile(node: PatternNode, next: Instruction, isEnclosed: boolean): Instruction {
    switch (node.kind) {
      case 'set':
        return this.reader(Op.Character, node.members, next, 1, 1);
      case 'composed set':
        return this.choice(composedCharacters(node.members).map((advance) => this.advancer(advance, next)));
      case 'assertion':
      case 'rare assertion':
        return this.before(next, Op.Advance, { advance: ASSERTIONS[node.assertion] });
      case 'reference':
        return this.advancer(backReference(node.number, node.cases, this.pattern.groupCount), next);
      case 'grapheme':
        return this.advancer(graphemeEnd, next);
      case 'line break':
        return this.compile(LINE_BREAK, next, isEnclosed);
      case 'sequence':
        return node.parts.reduceRight((rest, part) => this.compile(part, rest, isEnclosed), next);
      case 'choice':
        return this.choice(node.parts.map((part) => this.compile(part, next, isEnclosed)));
      case 'group':
        return this.captured(node.number, next, (end) => this.compile(node.body, end, isEnclosed));
      case 'atomic':
        return this.atomic(next, (end) => this.compile(node.body, end, false));
      case 'look-ahead':
      case 'look-behind':
        return this.lookAround(node, next);
      case 'repeat':
        return this.repeat(node, next, isEnclosed);
    }
  }

  private reader(op: Op, members: CharSet, next: Instruction, min: number, max: number): Instruction {
    const buckets = bucketsOf(members);
    const fields = { members, filter: this.filter(buckets), next, min, max: Math.min(max, MAX_COUNT) };
    return this.add(op, fields, min > 0 ? buckets : buckets | next.firstBuckets);
  }

  private advancer(advance: Advance, next: Instruction): Instruction {
    return this.add(Op.Advance, { advance, next });
  }

  private choice(choices: readonly Instruction[]): Instruction {
    return choices.reduceRight((other, next) =>
      this.add(Op.Choose, { next, other }, next.firstBuckets | other.firstBuckets),
    );
  }

  private captured(number: number | undefined, next: Instruction, body: Body): Instruction {
    if (number === undefined) return body(next);
    const startRegister = this.newRegisters();
    const close = this.before(next, Op.CloseGroup, { register: 2 * number, startRegister });
    return this.before(body(close), Op.OpenGroup, { register: startRegister });
  }

  private atomic(next: Instruction, body: Body): Instruction {
    const register = this.newRegisters();
    return this.before(body(this.add(Op.Commit, { register, next })), Op.Enter, { register });
  }

  private lookAround(node: LookAround, next: Instruction): Instruction {
    const register = this.newRegisters();
    const end = this.add(node.negated ? Op.CommitAndFail : Op.CommitAndReturn, { register, next });
    const body = node.kind === 'look-ahead' ? this.compile(node.body, end, false) : this.behind(node, end);
    // A group that it captures stays set even if what follows fails, so then it must not be skipped.
    const following = containsNode(node.body, isCapture) ? ALL_BUCKETS : next.firstBuckets;
    if (node.negated) return this.add(Op.Enter, { register, next: body, other: next }, following);
    return this.add(Op.Enter, { register, next: body }, body.firstBuckets & following);
  }

  private behind({ body, countsCodePoints }: LookAround, end: Instruction): Instruction {
    const { min, max, hasMax } = measure(body);
    if (!hasMax) invalidPattern(this.pattern.text, 'a look-behind has no plain limit to its length');
    const next = this.compile(body, this.add(Op.RequireEntry, { register: end.register, next: end }), true);
    const op = countsCodePoints ? Op.StepBackByCodePoints : Op.StepBack;
    return this.add(op, { next, min, max, filter: this.filter(alphabetOf(body)) });
  }

  private repeat(node: Repeat, next: Instruction, isEnclosed: boolean): Instruction {
    const { body, min, max, mode } = node;
    if (body.kind === 'set') return this.reader(RUNS[mode], body.members, next, min, max);
    const whole: Body = (end) => this.atomic(end, (commit) => this.compile(body, commit, false));
    const untilEmpty = (loop: Instruction): Instruction => whole(this.afterIteration(Op.FailIfEmpty, loop));
    if (mode === 'possessive') return this.atomic(next, (end) => this.loop(node, end, false, untilEmpty));
    const reenters = reentersIterations(node);
    if (isOptional(node)) {
      const once = reenters ? this.compile(body, next, isEnclosed) : whole(next);
      return this.choice(mode === 'lazy' ? [next, once] : [once, next]);
    }
    if (body.kind !== 'group') return this.loop(node, next, false, untilEmpty);
    if (!reenters) return this.rigidLoop(node, body, next, isEnclosed);
    return this.loop(node, next, !isEnclosed, (loop) =>
      this.compile(body, this.afterIteration(Op.LeaveIfEmpty, loop), true),
    );
  }

  /**
   * Repeats a group that matches in only one way. In Java an empty iteration of it captures nothing. And if an
   * outer loop runs it again, its first value stands: in `(?:(\w)+,)+`, group 1 of `ab,cd,` is `b`.
   */
  private rigidLoop(
    node: Repeat,
    { number, body }: Group,
    next: Instruction,
    isEnclosed: boolean,
  ): Instruction {
    const pins = number !== undefined && isEnclosed && node.mode === 'greedy';
    const exit = pins ? this.before(next, Op.PinGroup, { register: 2 * number }) : next;
    return this.loop(node, exit, !isEnclosed && !containsNode(body, isCapture), (loop) => {
      if (pins) exit.other = loop;
      return this.captured(number, loop, (close) => {
        const end = this.afterIteration(Op.FailIfEmpty, loop, close);
        return this.atomic(end, (commit) => this.compile(body, commit, false));
      });
    });
  }

  private afterIteration(op: Op, loop: Instruction, next = loop): Instruction {
    return this.add(op, { next, other: loop });
  }

  private loop({ min, max, mode }: Repeat, next: Instruction, mayRemember: boolean, body: Body): Instruction {
    const register = this.newRegisters();
    const loop = this.add(mode === 'lazy' ? Op.LazyLoop : Op.GreedyLoop, {
      register,
      next,
      min,
      max: Math.min(max, MAX_COUNT),
      remembersFailures: mayRemember && !this.hasHistory && max === Infinity,
    });
    loop.other = body(loop);
    const firstBuckets = loop.other.firstBuckets | (min > 0 ? 0n : next.firstBuckets);
    return this.add(Op.StartLoop, { register, next: loop }, firstBuckets);
  }
}
