// How two whole schemas stand to each other. At the top, a record's name says what kind of event it is.
import { quote } from '../../../base/errors';
import { withValidNames } from '../output/valid-names';
import { aliasesOf, REVISION_KEY, TypePairs } from '../same-schema';
import {
  nonNullTypeOf,
  simpleName,
  unionOf,
  valueBranchesOf,
  type AvroRecord,
  type AvroType,
} from '../schema';
import { canRead, writtenFieldFor } from './compatibility';
import { isSameTypeName, Resolution } from './resolution';
import { hasSameBytes, isScalar, meaningOf } from './scalars';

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

export function changesOfMeaning(earlier: AvroType, later: AvroType): string[] {
  const changes: string[] = [];
  const visited = new TypePairs<true>();
  const compare = (before: AvroType, after: AvroType, path: readonly string[]): void => {
    const a = nonNullTypeOf(before);
    const b = nonNullTypeOf(after);
    if (visited.get(a, b)) return;
    visited.set(a, b, true);
    if (isScalar(a) && isScalar(b)) {
      if (canRead(b, a) && meaningOf(a) !== meaningOf(b) && !hasSameBytes(a, b))
        changes.push(
          `${quote(path.join('.'))} changes from ${meaningOf(a) || a.kind} to ${meaningOf(b) || b.kind}`,
        );
    } else if ('item' in a && 'item' in b) compare(a.item, b.item, path);
    else if (a.kind === 'record' && b.kind === 'record')
      for (const field of b.fields) {
        const written = writtenFieldFor(field, a.fields);
        if (written) compare(written.type, field.type, [...path, field.name]);
      }
  };
  compare(earlier, later, []);
  return changes;
}

export function revised(type: AvroType, revision: number): AvroType {
  const [first] = valueBranchesOf(type);
  if (type.kind === 'union')
    return unionOf(type.branches.map((branch) => (branch === first ? revised(branch, revision) : branch)));
  return withValidNames({ ...type, json: { ...type.json, [REVISION_KEY]: revision } });
}
