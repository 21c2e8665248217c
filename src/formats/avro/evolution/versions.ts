// How two whole schemas stand to each other. At the top, a record's name says what kind of event it is.
import { withValidNames } from '../output/valid-names';
import { aliasesOf, REVISION_KEY } from '../same-schema';
import { simpleName, unionOf, valueBranchesOf, type AvroRecord, type AvroType } from '../schema';
import { isSameTypeName, Resolution } from './resolution';

function recordsOf(type: AvroType): AvroRecord[] {
  return valueBranchesOf(type).filter((branch) => branch.kind === 'record');
}

export function isVersionOf(own: AvroType, other: AvroType): boolean {
  const others = recordsOf(other);
  if (recordsOf(own).length === 0) return others.length === 0;
  return recordsOf(own).some((a) => others.some((b) => a.isNamedByUser || isSameTypeName(a, b)));
}

/** `computed` names the columns of `own` that do not simply pass through. */
export function isHeldBy(own: AvroType, other: AvroType, computed: ReadonlySet<string>): boolean {
  const keepsName = (a: AvroRecord, b: AvroRecord): boolean =>
    b.name === a.name || b.name === a.inputName || aliasesOf(b).map(simpleName).includes(simpleName(a.name));
  return (
    recordsOf(own).every((a) => recordsOf(other).some((b) => keepsName(a, b))) &&
    !new Resolution({ kind: 'lossless', computed }).problem(own, other)
  );
}

export function revised(type: AvroType, revision: number): AvroType {
  const [first] = valueBranchesOf(type);
  if (type.kind === 'union')
    return unionOf(type.branches.map((branch) => (branch === first ? revised(branch, revision) : branch)));
  return withValidNames({ ...type, json: { ...type.json, [REVISION_KEY]: revision } });
}
