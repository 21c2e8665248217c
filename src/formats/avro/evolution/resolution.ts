// Decides whether, and how, the values of one schema can be written under another.
import { quote } from '../../../base/errors';
import type { Converter } from '../../../sql/runtime/casts';
import type { Zone } from '../../../sql/runtime/zone';
import { sameType, typeName } from '../../../sql/types';
import { aliasesOf, answersTo, TypePairs } from '../same-schema';
import { admitsNull, branchesOf, nonNullTypeOf, valueBranchesOf } from '../schema';
import type { AvroField, AvroRecord, AvroType } from '../schema';
import { sqlTypeOf } from '../sql-types';
import { withoutTimeMarks } from '../time-type';
import { firstProblem, writtenFieldFor } from './compatibility';
import { fillerOf } from './defaults';
import { hasSameBytes, insertConverter, isScalar, losslessConverter, promoter } from './scalars';

export type ResolutionRules =
  /** No value may change. The named columns are computed, and the others pass through. */
  | { readonly kind: 'lossless'; readonly computed: ReadonlySet<string> }
  /** As lossless, and numbers may also be promoted as Avro's readers promote them. */
  | { readonly kind: 'promoting' }
  /** Spark's INSERT. */
  | { readonly kind: 'inserting'; readonly zone: Zone; readonly mayLeaveOut: (column: string) => boolean };

/** `convert` works on raw Avro values if `isRaw`, and otherwise on SQL values. */
export interface ScalarConversion {
  readonly convert: Converter;
  readonly isRaw: boolean;
}

type Path = readonly string[];

export class Resolution {
  readonly warnings = new Set<string>();
  private readonly problems = new TypePairs<string>();
  private readonly copies = new TypePairs<boolean>();

  constructor(private readonly rules: ResolutionRules) {}

  /** Why some value of `from` cannot be written as `to`, or the empty string. */
  problem(from: AvroType, to: AvroType, path: Path = []): string {
    return from === to ? '' : this.problems.once(from, to, '', () => this.findProblem(from, to, path));
  }

  /** Whether the bytes need no change. */
  isCopy(from: AvroType, to: AvroType): boolean {
    if (from === to) return true;
    return this.copies.once(from, to, true, () => {
      if (isScalar(from) || isScalar(to)) return isScalar(from) && isScalar(to) && hasSameBytes(from, to);
      if (from.kind === 'union' && to.kind === 'union')
        return from.branches.every((branch, i) => {
          const target = this.branchFor(branch, from, to);
          return target !== undefined && target === to.branches[i] && this.isCopy(branch, target);
        });
      if ('item' in from && 'item' in to) return from.kind === to.kind && this.isCopy(from.item, to.item);
      if (from.kind !== 'record' || to.kind !== 'record' || from.fields.length !== to.fields.length)
        return false;
      return this.sourcesOf(from, to).every(
        (source, i) => source === from.fields[i] && this.isCopy(source.type, to.fields[i].type),
      );
    });
  }

  /** The branch of `to`, or `to` itself, that takes one branch of `from`. Among several, names must match. */
  branchFor(branch: AvroType, from: AvroType, to: AvroType): AvroType | undefined {
    if (branch.kind === 'null') return branchesOf(to).find(({ kind }) => kind === 'null');
    const targets = valueBranchesOf(to);
    if (targets.includes(branch)) return branch;
    const isNameFree = valueBranchesOf(from).length === 1 || this.rules.kind === 'inserting';
    if (targets.length === 1 && isNameFree) return targets[0];
    const alike = targets.filter((target) => target.kind === branch.kind && isSameTypeName(branch, target));
    return (
      alike.find((target) => 'name' in target && 'name' in branch && target.name === branch.name) ??
      alike[0] ??
      ('name' in branch ? undefined : targets.find((target) => !this.problem(branch, target)))
    );
  }

  /** For each field of `to`, the field of `from` that fills it. */
  sourcesOf(from: AvroRecord, to: AvroRecord): (AvroField | undefined)[] {
    if (from === to) return [...from.fields];
    const names = new Set(to.fields.map(({ name }) => name));
    const byName = new Map(from.fields.map((field) => [field.name, field]));
    const unclaimed = from.fields.filter(({ name }) => !names.has(name));
    const looseMatch = ({ name }: AvroField): AvroField | undefined =>
      this.rules.kind === 'inserting'
        ? unclaimed.find(
            (field) => field.name.toLowerCase() === name.toLowerCase() || aliasesOf(field).includes(name),
          )
        : undefined;
    return to.fields.map(
      (field) => byName.get(field.name) ?? writtenFieldFor(field, unclaimed) ?? looseMatch(field),
    );
  }

  scalar(from: AvroType, to: AvroType, path: Path = []): ScalarConversion | undefined {
    const { rules } = this;
    const convert =
      rules.kind === 'inserting'
        ? insertConverter(from, to, rules.zone)
        : losslessConverter(from, to, this.isComputed(path));
    if (convert) return { convert, isRaw: false };
    const promote = rules.kind === 'promoting' && promoter(from, to);
    return promote ? { convert: promote, isRaw: true } : undefined;
  }

  /** Whether a union of several types is to be written as a record with a field for each. */
  becomesMembers(from: AvroType, to: AvroType, path: Path = []): boolean {
    const record = nonNullTypeOf(to);
    return (
      valueBranchesOf(from).length > 1 &&
      record.kind === 'record' &&
      record.fields.every(({ type }) => admitsNull(type)) &&
      (admitsNull(to) || !admitsNull(from)) &&
      this.isComputed(path) &&
      sameType(sqlTypeOf(withoutTimeMarks(from)), sqlTypeOf(withoutTimeMarks(record)))
    );
  }

  private isComputed(path: Path): boolean {
    const { rules } = this;
    return rules.kind !== 'lossless' || path.some((name) => rules.computed.has(name));
  }

  private findProblem(from: AvroType, to: AvroType, path: Path): string {
    if (this.becomesMembers(from, to, path)) return '';
    if (from.kind === 'union' || to.kind === 'union' || from.kind === 'null')
      return firstProblem(branchesOf(from), (branch) => {
        const target = this.branchFor(branch, from, to);
        if (target) return branch.kind === 'null' ? '' : this.problem(branch, target, path);
        if (branch.kind !== 'null') return mismatch(branch, to, path);
        if (this.rules.kind !== 'inserting' || from === branch)
          return `${describe(path)} can be null, and its field cannot`;
        this.warnings.add(
          `${describe(path)} can be null and its field cannot, so a null there makes a bad record`,
        );
        return '';
      });
    if (isScalar(from) || isScalar(to))
      return isScalar(from) && isScalar(to) && this.scalar(from, to, path) ? '' : mismatch(from, to, path);
    if (from.kind === 'record' && to.kind === 'record') return this.problemInFields(from, to, path);
    return 'item' in from && 'item' in to && from.kind === to.kind
      ? this.problem(from.item, to.item, path)
      : mismatch(from, to, path);
  }

  private problemInFields(from: AvroRecord, to: AvroRecord, path: Path): string {
    const { rules } = this;
    const sources = this.sourcesOf(from, to);
    const used = new Set(sources);
    for (const { name } of from.fields.filter((field) => !used.has(field))) {
      const problem = `there is no field for ${describe([...path, name])}`;
      if (rules.kind !== 'inserting' || !rules.mayLeaveOut(name)) return `${problem}; drop it`;
      this.warnings.add(`${problem}, which only some versions of the input have, so it is left out`);
    }
    return firstProblem(to.fields, (field, i) => {
      const source = sources[i];
      if (source) return this.problem(source.type, field.type, [...path, source.name]);
      return fillerOf(field)
        ? ''
        : `the field ${quote([...path, field.name].join('.'))} has no default, and no column`;
    });
  }
}

/** Whether `written` and `other` are versions of one named type, whichever is the newer. */
export function isSameTypeName(written: AvroType, other: AvroType): boolean {
  const isFormerName = written.kind === 'record' && 'name' in other && written.inputName === other.name;
  return isFormerName || answersTo(written, other) || answersTo(other, written);
}

function describe(path: Path): string {
  return path.length > 0 ? `the column ${quote(path.join('.'))}` : 'the row';
}

function mismatch(from: AvroType, to: AvroType, path: Path): string {
  return `${describe(path)} is ${typeName(sqlTypeOf(from))}, which does not go into ${typeName(sqlTypeOf(to))} without a CAST`;
}
