// Paths into a variant, such as `$.items[0]['unit price']`, and the edits that they direct.
import { failData, quote } from '../../../base/errors';
import { fitsInt } from '../../../base/integer';
import { checkElements } from '../limits';
import {
  failTooDeep,
  MAX_VARIANT_DEPTH,
  VARIANT_NULL,
  VariantArray,
  VariantObject,
  type Variant,
} from './variant';

/** A member's name, or an index. */
export type Step = string | number;
export type Path = readonly Step[];

const STEP = /\[(\d+)\]|\.([^.[]+)|\['([^']*)'\]|\["([^"]*)"\]/y;

/** `code` is that of the error for a path that is not valid. */
export function parsePath(text: string, code: string): Path {
  const invalid = (): never =>
    failData(code, `${quote(text)} is not a path such as $.items[0]['unit price']`);
  if (text[0] !== '$') invalid();
  const steps: Step[] = [];
  for (let at = 1; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const [, index, dotted, single, double] = STEP.exec(text) ?? invalid();
    if (index !== undefined && !fitsInt(Number(index))) invalid();
    if (steps.length === MAX_VARIANT_DEPTH) failTooDeep();
    steps.push(index === undefined ? (dotted ?? single ?? double) : Number(index));
  }
  return steps;
}

function childOf(variant: Variant, step: Step): Variant | undefined {
  if (typeof step === 'string')
    return variant instanceof VariantObject ? variant.members.get(step) : undefined;
  return variant instanceof VariantArray ? variant.items[step] : undefined;
}

export function variantAt(root: Variant, path: Path): Variant | null {
  let found: Variant | undefined = root;
  for (let i = 0; i < path.length && found; i++) found = childOf(found, path[i]);
  return found ?? null;
}

/** Why an edit cannot be made. The try_ functions give null for these. */
export type Refusal = 'VARIANT_PATH_TYPE_MISMATCH' | 'VARIANT_DUPLICATE_KEY';
export type Edited = Variant | Refusal;
type Parent = VariantArray | VariantObject;

function canTake(variant: Variant, step: Step): variant is Parent {
  return variant instanceof (typeof step === 'string' ? VariantObject : VariantArray);
}

/** Puts `child` in place of what is at `step`, or before it. A gap in an array is filled with nulls. */
function withChild(parent: Parent, step: Step, child: Variant, replaces = true): Variant {
  if (parent instanceof VariantObject)
    return new VariantObject(new Map(parent.members).set(step as string, child));
  const index = step as number;
  if (index > parent.items.length) checkElements(index + 1);
  const gap: Variant[] = Array(Math.max(index - parent.items.length, 0)).fill(VARIANT_NULL);
  return new VariantArray(parent.items.concat(gap).toSpliced(index, replaces ? 1 : 0, child));
}

/** Applies `change` to the parent of the path's last step. Parents that are missing are made if `creates`. */
function edit(
  root: Variant,
  path: Path,
  creates: boolean,
  change: (parent: Parent, last: Step) => Edited,
): Edited {
  const parents: Parent[] = [];
  let next: Variant | undefined = root;
  for (const step of path) {
    if (!next && !creates) return root;
    next ??= typeof step === 'string' ? new VariantObject(new Map()) : new VariantArray([]);
    if (!canTake(next, step)) return 'VARIANT_PATH_TYPE_MISMATCH';
    parents.push(next);
    next = childOf(next, step);
  }
  let result = change(parents[path.length - 1], path[path.length - 1]);
  for (let i = path.length - 2; i >= 0 && typeof result !== 'string'; i--)
    result = withChild(parents[i], path[i], result);
  return result;
}

export function setAt(root: Variant, path: Path, value: Variant, creates: boolean): Edited {
  return edit(root, path, creates, (parent, last) =>
    creates || childOf(parent, last) ? withChild(parent, last, value) : parent,
  );
}

export function insertAt(root: Variant, path: Path, value: Variant): Edited {
  return edit(root, path, true, (parent, last) =>
    typeof last === 'string' && childOf(parent, last)
      ? 'VARIANT_DUPLICATE_KEY'
      : withChild(parent, last, value, false),
  );
}

export function appendAt(root: Variant, path: Path, value: Variant): Edited {
  return edit(
    root,
    [...path, 0],
    false,
    (array) => new VariantArray([...(array as VariantArray).items, value]),
  );
}

/** A path that leads nowhere deletes nothing. */
export function deleteAt(root: Variant, path: Path): Variant {
  const result = edit(root, path, false, (parent, last) => {
    if (parent instanceof VariantArray) return new VariantArray(parent.items.toSpliced(last as number, 1));
    return new VariantObject(new Map([...parent.members].filter(([name]) => name !== last)));
  });
  return typeof result === 'string' ? root : result;
}

export function stripNulls(variant: Variant, inArrays: boolean): Variant {
  if (variant instanceof VariantArray) {
    const items: Variant[] = [];
    for (const item of variant.items)
      if (item !== VARIANT_NULL || !inArrays) items.push(stripNulls(item, inArrays));
    return new VariantArray(items);
  }
  if (!(variant instanceof VariantObject)) return variant;
  const members = new Map<string, Variant>();
  for (const [name, item] of variant.members)
    if (item !== VARIANT_NULL) members.set(name, stripNulls(item, inArrays));
  return new VariantObject(members);
}
