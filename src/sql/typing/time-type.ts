// TIME exists only under the setting `timeType`, as in Spark.
import { SqlError } from '../errors';
import { containsType, type SqlType } from '../types';
import type { SqlSettings } from './settings';

/** Refuses a type that is or holds a TIME, unless the setting allows it. */
export function checkTimeAllowed(type: SqlType, { timeType }: SqlSettings): void {
  if (timeType || !containsType(type, ({ kind }) => kind === 'time')) return;
  throw new SqlError(
    'UNSUPPORTED_TIME_TYPE',
    'the TIME type needs the setting timeType: true, or for eval --time-type',
  );
}
