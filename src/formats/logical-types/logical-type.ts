import { failData } from '../../base/errors';
import type { SqlType, Value } from '../../sql/types';

/** The SQL type of an annotated type, and the conversions between their values, which never see a null. */
export interface LogicalType {
  /** The annotation, as the schema spells it. */
  readonly name: string;
  readonly type: SqlType;
  /** Both conversions are absent if the raw value is already the SQL value. */
  readonly decode?: (raw: never) => Value;
  readonly encode?: (value: never) => Value;
  /** The precision that is lost in reading and in writing, such as "nanoseconds". */
  readonly readingDrops?: string;
  readonly writingDrops?: string;
  /** The raw value tells an offset from UTC, which the SQL value does not have. */
  readonly hasOffset?: boolean;
}

export function asIs(name: string, type: SqlType): LogicalType {
  return { name, type };
}

export function unreadable(problem: string): never {
  return failData('INVALID_AVRO_VALUE', problem);
}

export function unwritable(problem: string): never {
  return failData('VALUE_DOES_NOT_FIT', `${problem}, which is the type of its field in the output`);
}
