import { failData } from '../../../base/errors';
import type { SqlType, Value } from '../../../sql/types';

/** What an annotated Avro type is in SQL, and how its raw values convert. Neither side is null. */
export interface LogicalType {
  /** The annotation, as the schema spells it. */
  readonly name: string;
  readonly type: SqlType;
  /** Both are absent where the raw value is the SQL value. */
  readonly decode?: (raw: never) => Value;
  readonly encode?: (value: never) => Value;
  /** What is dropped on the way in, and on the way out. */
  readonly readingDrops?: string;
  readonly writingDrops?: string;
}

export function unreadable(problem: string): never {
  return failData('INVALID_AVRO_VALUE', problem);
}

export function unwritable(problem: string): never {
  return failData('VALUE_DOES_NOT_FIT', `${problem}, which is the type of the field that it replaces`);
}
