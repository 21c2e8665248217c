import { failData, quote } from '../../../base/errors';
import { appendAt, deleteAt, insertAt, parsePath, setAt, stripNulls } from '../../runtime/variant/paths';
import type { Edited, Path, Refusal } from '../../runtime/variant/paths';
import type { Variant } from '../../runtime/variant/variant';
import { callHelper, constant, type Expr } from '../../tree';
import { BOOLEAN, STRING, VARIANT, type Value } from '../../types';
import { cast } from '../../typing/cast';
import { ANY, exactly } from '../../typing/parameters';
import { constantValue, type FunctionDefinition } from '../definition';
import { cachedParserAt } from '../time/arguments';

const TEXT = exactly(STRING);
const ANY_VARIANT = exactly(VARIANT);
const FLAG = exactly(BOOLEAN);

const parseAnyPath = (text: string): Path => parsePath(text, 'INVALID_VARIANT_PATH');

function parseInnerPath(text: string): Path {
  const path = parseAnyPath(text);
  return path.length > 0
    ? path
    : failData('INVALID_VARIANT_PATH', 'the path must name a part, and $ is the whole');
}

/** A last argument that must be a constant, and is true if left out. */
function flagOf(given: Expr | undefined, name: string): Expr {
  return constant(BOOLEAN, given ? constantValue(given, name) : true);
}

const REFUSALS: Record<Refusal, string> = {
  VARIANT_PATH_TYPE_MISMATCH: 'needs an array or an object where the variant has something else',
  VARIANT_DUPLICATE_KEY: 'names a member that is already there',
};

interface Edit {
  readonly name: string;
  readonly doc: string;
  readonly apply: (root: Variant, path: Path, value: Variant, creates: boolean) => Edited;
  readonly takesRoot?: boolean;
  readonly takesFlag?: boolean;
  /** The arguments of an example, and its result. */
  readonly example: readonly [string, string];
}

function definitionOf(
  { name, doc, apply, takesRoot, takesFlag, example }: Edit,
  isTry: boolean,
): FunctionDefinition {
  return {
    name: isTry ? `try_${name}` : name,
    takes: { variant: ANY_VARIANT, path: TEXT, value: ANY, ...(takesFlag && { 'create_if_missing?': FLAG }) },
    argumentNames: takesFlag ? { v: null, path: null, val: null, create_if_missing: 'true' } : undefined,
    returns: 'variant',
    nulls: isTry ? 'Null for a null argument, and where the path does not fit the variant.' : undefined,
    doc: isTry ? `\`${name}\`, or null. A path that is not valid is still an error.` : doc,
    examples: isTry
      ? { [`try_${name}(parse_json('7'), '$.qty', 2)`]: null }
      : { [`${name}(${example[0]})`]: example[1] },
    build([variant, path, value, flag], settings) {
      const args = [variant, path, cast(value, VARIANT, settings), flagOf(flag, 'create_if_missing')];
      const stepsOf = cachedParserAt([variant, path], 1, takesRoot ? parseAnyPath : parseInnerPath);
      const edit = (root: Variant, text: string, part: Variant, creates: boolean): Value => {
        const result = apply(root, stepsOf(text), part, creates);
        if (typeof result !== 'string') return result;
        return isTry
          ? null
          : failData(result, `${quote(text)} ${REFUSALS[result]}; try_${name} gives null instead`);
      };
      return callHelper(VARIANT, edit, args, { returnsNull: isTry });
    },
  };
}

const EDITS: readonly Edit[] = [
  {
    name: 'variant_set',
    doc: 'Puts `value` at `path`. What is missing on the way is made, unless `create_if_missing` is false.',
    apply: setAt,
    takesFlag: true,
    example: [`parse_json('{"id": 7}'), '$.tags[1]', 'new'`, '{"id":7,"tags":[null,"new"]}'],
  },
  {
    name: 'variant_insert',
    doc: 'Adds a member, which must not be there yet, or an element, which moves the later ones along.',
    apply: insertAt,
    example: ["parse_json('[7, 9]'), '$[1]', 8", '[7,8,9]'],
  },
  {
    name: 'variant_array_append',
    doc: 'Adds `value` to the end of the array at `path`. If the path finds nothing, nothing changes.',
    apply: appendAt,
    takesRoot: true,
    example: [`parse_json('{"sizes": [7]}'), '$.sizes', 8`, '{"sizes":[7,8]}'],
  },
];

function deleteAll([variant, ...paths]: readonly Expr[]): Expr {
  const parsers = paths.map((path) => cachedParserAt([variant, path], 1, parseInnerPath));
  const remove = (root: Variant | null, ...texts: (string | null)[]): Value =>
    root && texts.reduce((left, text, i) => (text === null ? left : deleteAt(left, parsers[i](text))), root);
  return callHelper(VARIANT, remove, [variant, ...paths], {
    acceptsNulls: true,
    returnsNull: variant.nullable,
  });
}

export const variantEdits: readonly FunctionDefinition[] = [
  ...EDITS.flatMap((edit) => [definitionOf(edit, false), definitionOf(edit, true)]),
  {
    name: 'variant_delete',
    takes: { variant: ANY_VARIANT, path: TEXT, '...paths': TEXT },
    returns: 'variant',
    nulls: 'Null for a null variant. A null path is skipped.',
    doc: 'Removes what each path finds, one after another.',
    examples: { [`variant_delete(parse_json('{"id": 7, "card": "4111"}'), '$.card')`]: '{"id":7}' },
    build: deleteAll,
  },
  {
    name: 'variant_strip_nulls',
    takes: { variant: ANY_VARIANT, 'include_arrays?': FLAG },
    argumentNames: { v: null, include_arrays: 'true' },
    returns: 'variant',
    doc: 'Removes the JSON nulls from objects at any depth, and from arrays unless `include_arrays` is false.',
    examples: { [`variant_strip_nulls(parse_json('{"due": null, "sizes": [7, null]}'))`]: '{"sizes":[7]}' },
    build: ([variant, flag]) => callHelper(VARIANT, stripNulls, [variant, flagOf(flag, 'include_arrays')]),
  },
];
