// Writes a pattern in RE2's syntax, if RE2 gives Java's answers for it.
import type { Assertion, PatternNode, Repeat } from './pattern-tree';
import type { TargetSyntax } from './re2-syntax';

/** RE2's own limit. */
const MAX_REPEATS = 1000;
/** A short pattern can expand to a very long one: `\p{L}` alone has hundreds of ranges. */
const MAX_SOURCE_LENGTH = 1_000_000;

interface Part {
  readonly source: string;
  readonly canBeEmpty: boolean;
}

export class Translation {
  readonly source: string;
  readonly assertions = new Set<Assertion>();
  /** If so, `source` means nothing. */
  needsBacktracking = false;
  /**
   * Whether a repeated group can match the empty string, as in `(a*)*`. Java and RE2 then agree on whether
   * there is a match, but not on where it ends.
   */
  repeatsEmptyGroup = false;
  private sourceLength = 0;

  constructor(
    root: PatternNode,
    private readonly syntax: TargetSyntax,
  ) {
    this.source = this.part(root).source;
  }

  private part(node: PatternNode): Part {
    if (this.needsBacktracking) return this.giveUp();
    switch (node.kind) {
      case 'set': {
        const source = this.syntax.set(node.members);
        this.sourceLength += source.length;
        return this.sourceLength > MAX_SOURCE_LENGTH ? this.giveUp() : { source, canBeEmpty: false };
      }
      case 'assertion':
        this.assertions.add(node.assertion);
        return { source: this.syntax.assertion(node.assertion), canBeEmpty: true };
      case 'sequence':
      case 'choice': {
        const parts = node.parts.map((part) => this.part(part));
        const emptiable = parts.filter((part) => part.canBeEmpty).length;
        return {
          source: parts.map((part) => part.source).join(node.kind === 'choice' ? '|' : ''),
          canBeEmpty: node.kind === 'choice' ? emptiable > 0 : emptiable === parts.length,
        };
      }
      case 'group': {
        const { source, canBeEmpty } = this.part(node.body);
        return { source: `(${node.number ? '' : '?:'}${source})`, canBeEmpty };
      }
      case 'repeat':
        return this.repeated(node);
      case 'composed set':
      case 'rare assertion':
      case 'atomic':
      case 'reference':
      case 'line break':
      case 'grapheme':
      case 'look-ahead':
      case 'look-behind':
        return this.giveUp();
    }
  }

  private repeated({ body, min, max, mode }: Repeat): Part {
    const { source, canBeEmpty } = this.part(body);
    if (mode === 'possessive' || (max < Infinity ? max : min) > MAX_REPEATS) return this.giveUp();
    if (canBeEmpty && max > 1) this.repeatsEmptyGroup = true;
    // Java stops repeating after an empty iteration and RE2 does not, which matters once there are
    // assertions.
    if (canBeEmpty && min > 1 && this.assertions.size > 0) return this.giveUp();
    return {
      source: `(?:${source})${quantifier(min, max)}${mode === 'lazy' ? '?' : ''}`,
      canBeEmpty: canBeEmpty || min === 0,
    };
  }

  private giveUp(): Part {
    this.needsBacktracking = true;
    return { source: '', canBeEmpty: false };
  }
}

function quantifier(min: number, max: number): string {
  if (max < Infinity) return min === 0 && max === 1 ? '?' : `{${min},${max}}`;
  return ['*', '+'][min] ?? `{${min},}`;
}
