// Steps that fit every version of a drawn history, each with what it does, worked out without Tidemill.
import type { Random } from '../random';
import { isDrawn, isRecord, originOf, type Field, type RecordType } from './schemas';
import { isRow, ITS_DEFAULT, type Row } from './values';

export interface DrawnStep {
  /** As in a pipeline file. */
  written: object;
  row(row: Row): Row;
  /** From the entries of `capacityOf` for its input, those for its output. */
  capacity(entries: string[]): string[];
}

const isWithin = (entry: string, column: string) => new RegExp(`^\\.${column}[.:[]`).test(entry);
const copied = (entries: string[], from: string, to: string) => [
  ...entries,
  ...entries.filter((entry) => isWithin(entry, from)).map((entry) => entry.replace(from, to)),
];

const ON_STABLE_COLUMNS: DrawnStep[] = [
  {
    written: { set: { due: 'date_add(day, 30)' } },
    row: (row) => ({ ...row, due: (row.day as bigint) + 30n }),
    capacity: (entries) => copied(entries, 'day', 'due'),
  },
  {
    written: { set: { twice: 'id * 2' } },
    row: (row) => ({ ...row, twice: (row.id as bigint) * 2n }),
    capacity: (entries) => copied(entries, 'id', 'twice'),
  },
  {
    written: { set: { text: 'upper(text)' } },
    row: (row) => ({ ...row, text: (row.text as string).toUpperCase() }),
    capacity: (entries) => entries,
  },
];

const copyOf = (column: string): DrawnStep => ({
  written: { set: { [`copy_${column}`]: column } },
  row: (row) => ({ ...row, [`copy_${column}`]: column in row ? row[column] : ITS_DEFAULT }),
  capacity: (entries) => copied(entries, column, `copy_${column}`),
});

const setWithin = (column: string): DrawnStep => ({
  written: { set: { [`${column}.next`]: 'date_add(day, 1)' } },
  row: (row) =>
    isRow(row[column]) ? { ...row, [column]: { ...row[column], next: (row.day as bigint) + 1n } } : row,
  capacity: (entries) => copied(entries, 'day', `${column}.next`),
});

const dropOf = (column: string): DrawnStep => ({
  written: { drop: [column] },
  row: ({ [column]: _, ...rest }) => rest,
  capacity: (entries) => entries.filter((entry) => !isWithin(entry, column)),
});

/** Steps that may be added, in any order, once the first `known` versions are registered. Each column gets one at most. */
export function drawSteps(random: Random, versions: RecordType[], known: number, level: string) {
  const columns = new Set(
    versions.slice(0, known).flatMap(({ fields }) => fields.filter(isDrawn).map(({ name }) => name)),
  );
  const onColumns = [...columns].flatMap((column) => {
    const inEach = versions.map(({ fields }) =>
      fields.find(({ name }) => originOf(name) === originOf(column)),
    );
    const present = inEach.filter((field) => field !== undefined);
    if (present.some(({ name }) => name !== column)) return [];
    const hasDefaults = present.every((field) => 'default' in field);
    const isInAll = present.length === versions.length;
    const isStruct = ({ type }: Field) => {
      const branches = [type].flat().filter((branch) => branch !== 'null');
      return branches.length === 1 && isRecord(branches[0]);
    };
    const choices = [
      ...(isInAll || (hasDefaults && inEach.at(-1)) ? [copyOf(column)] : []),
      ...(isInAll && present.every(isStruct) ? [setWithin(column)] : []),
      // Under FULL, readers are promised every column that has no default.
      ...(hasDefaults || !level.startsWith('FULL') ? [dropOf(column)] : []),
    ];
    return choices.length > 0 ? [random.pick(choices)] : [];
  });
  return random.shuffled([...ON_STABLE_COLUMNS, ...onColumns]);
}
