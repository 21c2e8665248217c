import type { FunctionDefinition } from '../functions/definition';
import type { Zone } from '../runtime/zone';
import { UTC } from '../runtime/zone';
import type { SecretTracker } from '../secrets/tracker';
import type { Expr } from '../tree';
import type { SqlType } from '../types';

export type IntervalMode = 'ansi' | 'calendar';

export interface SqlSettings {
  readonly zone: Zone;
  readonly intervals: IntervalMode;
  /** Spark's `spark.sql.timeType.enabled`. */
  readonly timeType?: boolean;
  /** User-defined functions, by their names in lower case. */
  readonly functions?: ReadonlyMap<string, FunctionDefinition>;
  /** Absent where there is no input record. */
  readonly recordType?: RecordType;
  /** Gives the decoded key. Without it the key is its bytes. */
  readonly key?: () => Expr;
  /** Absent where the steps have no `${NAME}`. */
  readonly secrets?: SecretTracker;
}

/** The type of the records that steps are being planned for. */
export interface RecordType {
  readonly name: string | undefined;
  /**
   * Set once `kafka_schema_name()` has been called. SQL that is then never reached may be meant for another
   * type, so it need not fit this one.
   */
  isAsked: boolean;
}

/** The zone for date arithmetic on `type`. A TIMESTAMP_NTZ has none, and is computed in UTC. */
export function zoneOf(type: SqlType, settings: SqlSettings): Zone {
  return type.kind === 'timestamp_ntz' ? UTC : settings.zone;
}
