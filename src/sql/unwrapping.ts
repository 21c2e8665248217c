// Warns of `SELECT after.*` on a change event, which turns a delete into a row of nulls.
import { inputsOf, type Expr } from './tree';
import { unnamed } from './typing/choices';

/** `unwrapped` holds the structs whose fields became the row, by their names. */
export function unwrappingWarnings(unwrapped: ReadonlyMap<string, Expr>, filters: readonly Expr[]): string[] {
  const filtered = [...inputsOf(filters)];
  return [...unwrapped].flatMap(([name, given]) => {
    const struct = unnamed(given);
    const source =
      struct.kind === 'input' ? struct.source : struct.kind === 'struct' ? struct.origin : undefined;
    if (!source || !struct.nullable) return [];
    const isGuarded = filtered.some(
      (column) => column === source || source.fields()?.includes(column) || column.name === 'op',
    );
    if (isGuarded) return [];
    const example = source.name === 'after' ? ', as in a delete,' : '';
    return `where ${name} is null${example} ${name}.* gives a row of nulls; WHERE ${name} IS NOT NULL leaves those records out`;
  });
}
