// Decides, for a struct that keeps the undeclared members of input objects, what is copied, dropped and replaced.
import type { Expr, InputColumn } from '../../sql/tree';
import type { JsonNode } from './description';
import { InputMember } from './input-member';
import { isAlwaysCopyable } from './likeness';
import { Splice } from './splice';

/** A member of the target, with the value that it gets. */
export interface OutputMember {
  readonly name: string;
  readonly node: JsonNode;
  readonly expr: Expr;
  readonly origin?: InputColumn;
  /** The member is left out where the input lacks this one, which it renames or edits. */
  readonly missingWith?: InputMember;
}

export interface SplicePlan {
  readonly splice: Splice;
  /** The members that the splice stops for, by their numbers. */
  readonly written: readonly OutputMember[];
}

export interface SpliceOptions {
  readonly target: JsonNode;
  /** Members of these names, in any case, are not copied. */
  readonly hidden: readonly string[];
  /** The input object may be null while the output object is not. */
  readonly mayBeAbsent: boolean;
}

export function planSplice(
  source: InputMember,
  members: readonly OutputMember[],
  options: SpliceOptions,
): SplicePlan {
  const index = source.index();
  const hidden = new Set(options.hidden.map((name) => name.toLowerCase()));
  const untouched = new Set<number>();
  const written: OutputMember[] = [];
  for (const member of members) {
    const input = memberOf(source, member.expr.kind === 'input' ? member.expr.source : undefined);
    if (input && !hidden.has(member.name.toLowerCase()) && staysAsItIs(source, input, member, options))
      untouched.add(input.slot);
    else written.push(member);
  }

  const splice = new Splice(index, written.length);
  const declared = source.node.members!;
  const takePlaceOf = (slot: number, column: number): boolean => {
    if (untouched.has(slot) || !splice.replace(slot, column)) return false;
    splice.replace(index.names.anyCaseKeyOf(declared[slot].name), column);
    return true;
  };
  // A column stays where the member that it came from was. Failing that, it goes where one of its name is.
  const unplaced: [column: number, name: string][] = [];
  for (const [column, member] of written.entries()) {
    const origin = memberOf(source, member.origin);
    if (!origin || !takePlaceOf(origin.slot, column)) unplaced.push([column, member.name]);
    else if (isMissingWith(origin, member)) written[column] = { ...member, missingWith: origin };
  }
  for (const [column, name] of unplaced) {
    const slot = declared.findIndex((member) => member.name.toLowerCase() === name.toLowerCase());
    if (slot < 0 || !takePlaceOf(slot, column)) splice.replace(index.names.anyCaseKeyOf(name), column);
  }
  dropNames(splice, source, [...hidden, ...written.map(({ name }) => name)], untouched);
  return { splice, written };
}

/** A splice that copies only the undeclared members whose names are not `hidden`. */
export function undeclaredOf(source: InputMember, hidden: readonly string[]): Splice {
  const splice = new Splice(source.index(), 0);
  dropNames(splice, source, hidden, new Set());
  return splice;
}

/** Drops every spelling of the `names`, and of the declared members that are not in the `kept` slots. */
function dropNames(
  splice: Splice,
  source: InputMember,
  names: readonly string[],
  kept: ReadonlySet<number>,
): void {
  const keys = source.index().names;
  for (const name of names) splice.drop(keys.anyCaseKeyOf(name));
  for (const [slot, { name }] of source.node.members!.entries()) {
    if (kept.has(slot)) continue;
    splice.drop(slot);
    splice.drop(keys.anyCaseKeyOf(name));
  }
}

function memberOf(source: InputMember, column: InputColumn | undefined): InputMember | undefined {
  return column instanceof InputMember && column.holder === source.index() ? column : undefined;
}

function staysAsItIs(
  source: InputMember,
  input: InputMember,
  { name, node }: OutputMember,
  { target, mayBeAbsent }: SpliceOptions,
): boolean {
  // A lenient object may spell the name in another case.
  if (input.name !== name || (source.node.isLenient && !target.isLenient)) return false;
  return isAlwaysCopyable(input.node, node) && (!mayBeAbsent || mayBeLeftOut(node));
}

function isMissingWith(origin: InputMember, { expr, node }: OutputMember): boolean {
  const value = expr.kind === 'struct' && expr.nullIf ? expr.undeclared?.sources[0] : expr;
  return (
    value?.kind === 'input' && value.source === origin && mayBeLeftOut(origin.node) && mayBeLeftOut(node)
  );
}

/** Whether a member that is missing reads as null. */
function mayBeLeftOut(node: JsonNode): boolean {
  return node.nullable && !node.isRequired && (node.default ?? null) === null;
}
