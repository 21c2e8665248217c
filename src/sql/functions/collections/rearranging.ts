import { SqlError } from '../../errors';
import { callHelper, constant, CONTEXT, type Expr, type RecordContext } from '../../tree';
import { arrayType, BIGINT, type SqlType, type Value } from '../../types';
import { ARRAY_OR_NULL } from '../../typing/parameters';
import type { SqlSettings } from '../../typing/settings';
import { firstArgument, type FunctionFamily, type WrittenArgument } from '../definition';
import { arrayTypeOf } from './elements';

/** As in Spark, a field is named after its array if that is a column, and otherwise by its position. */
function zipped(arrays: readonly Expr[], _: SqlSettings, written: readonly WrittenArgument[] = []): Expr {
  const fields = arrays.map((array, i) => ({
    name: written[i]?.columnName ?? String(i),
    type: arrayTypeOf(array).element,
    nullable: true,
  }));
  const type: SqlType = arrayType({ kind: 'struct', fields }, false);
  return arrays.length === 0 ? constant(type, []) : callHelper(type, zip, arrays);
}

function zip(...arrays: Value[][]): Value {
  const length = Math.max(...arrays.map((items) => items.length));
  return Array.from({ length }, (_, i) => arrays.map((items) => items[i] ?? null));
}

function shuffle(_: RecordContext, given: Value[]): Value {
  const items = [...given];
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(Math.random() * (last + 1));
    [items[last], items[other]] = [items[other], items[last]];
  }
  return items;
}

export const family: FunctionFamily = {
  title: 'Rearranging arrays',
  functions: [
    {
      name: 'arrays_zip',
      takes: { '...arrays': ARRAY_OR_NULL },
      returns: 'an array of structs',
      doc:
        'A struct of the elements at each index, with nulls for arrays that are shorter. A field has the name of its ' +
        'column, or else its position from 0, which Avro does not allow as a name.',
      examples: { "arrays_zip(array(1, 2), array('a'))": '[{1, a}, {2, null}]' },
      build: zipped,
    },
    {
      name: 'shuffle',
      takes: { array: ARRAY_OR_NULL, 'seed?': BIGINT },
      returns: 'the type of `array`',
      doc: 'The elements in a random order. A seed is refused, as for `rand`.',
      examples: { 'sort_array(shuffle(array(1, 2, 3)))': '[1, 2, 3]' },
      moves: firstArgument,
      build([array, seed]) {
        if (seed)
          throw new SqlError(
            'UNSUPPORTED_FEATURE',
            'shuffle with a seed is not supported: its results depend on how Spark splits a job',
          );
        return callHelper(array.type, shuffle, [CONTEXT, array]);
      },
    },
  ],
};
