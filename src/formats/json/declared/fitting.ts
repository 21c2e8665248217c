// Checks that rows fit a schema which was not derived from them, and describes how they are written there.
import { getOrAdd } from '../../../base/collections';
import { quote, UsageError } from '../../../base/errors';
import { isDatetime, isNested, isNumeric, type SqlType } from '../../../sql/types';
import type { JsonMember, JsonNode } from '../description';
import { pathTo, positionsFor, refuseType } from '../encoders';

export interface FittingRules {
  /** Given for a schema that someone else owns. It says which columns need no member there. */
  readonly mayLeaveOut?: (column: string) => boolean;
  /** Gives the description to write by, for a value that the format fits in a way of its own. */
  special?(own: JsonNode, target: JsonNode, path: string): JsonNode | undefined;
  /** Has the last word on the description of any other value. */
  finish?(own: JsonNode, fitted: JsonNode, path: string): JsonNode;
}

export function refuseTarget(problem: string): never {
  throw new UsageError('INCOMPATIBLE_DATA_FOR_TABLE', `in the output's schema, ${problem}`);
}

export class Fitting {
  readonly warnings = new Set<string>();
  private readonly structs = new Map<readonly JsonMember[], Map<readonly JsonMember[], JsonMember[]>>();

  constructor(private readonly rules: FittingRules) {}

  warn(problem: string): void {
    this.warnings.add(`in the output's schema, ${problem}`);
  }

  /** `own` describes the derived schema. A row of one column may go to a schema of one value. */
  ofRoot(own: JsonNode, target: JsonNode): JsonNode {
    const isUnwrapped = own.members?.length === 1 && !target.members && target.type.kind !== 'variant';
    if (isUnwrapped) return this.fit(own.members![0].node, target, own.members![0].name);
    const row = !own.members && target.members ? { ...target, members: [{ name: 'value', node: own }] } : own;
    return this.fit(row, target, '');
  }

  private fit(own: JsonNode, target: JsonNode, path: string): JsonNode {
    if (own.type.kind === 'void') return target;
    const special = this.rules.special?.(own, target, path);
    if (special) return special;
    if (!isAssignable(own.type, target.type)) refuseType(own.type, target.type, path || 'the value');
    const fitted = {
      ...target,
      members: target.members && this.ofMembers(own.members!, target.members, path),
      key: target.key && this.fit(own.key!, target.key, path),
      element: target.element && this.fit(own.element!, target.element, path),
    };
    return this.rules.finish?.(own, fitted, path) ?? fitted;
  }

  private ofMembers(own: readonly JsonMember[], target: readonly JsonMember[], path: string): JsonMember[] {
    const known = getOrAdd(this.structs, own, () => new Map());
    if (known.has(target)) return known.get(target)!;
    const members: JsonMember[] = [];
    known.set(target, members);
    const positions = positionsFor(target, own, path);
    for (const [position, { name }] of own.entries()) {
      if (positions.includes(position)) continue;
      const column = quote(pathTo(path, name));
      if (!this.rules.mayLeaveOut?.(name)) refuseTarget(`there is no field for the column ${column}`);
      this.warn(`there is no field for the column ${column}, which is left out`);
    }
    for (const [i, { name, node }] of target.entries()) {
      const column = own[positions[i]];
      members.push({ name, node: column ? this.fit(column.node, node, pathTo(path, name)) : node });
    }
    return members;
  }
}

/** The casts that Spark's INSERT makes. */
function isAssignable(from: SqlType, to: SqlType): boolean {
  if (from.kind === to.kind) return true;
  if (isNested(from) || from.kind === 'variant') return false;
  return to.kind === 'string' || [isNumeric, isDatetime].some((isOfKind) => isOfKind(from) && isOfKind(to));
}
