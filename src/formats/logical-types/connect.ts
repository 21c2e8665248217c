// The logical types of Connect and Debezium, which are the same in every format that a converter writes.
import { isObject } from '../../base/json';
import { DATE, DAY_TIME, MAX_PRECISION, TIMESTAMP, TIMESTAMP_NTZ } from '../../sql/types';
import { decimal } from './decimals';
import { asIs, type LogicalType } from './logical-type';
import { inMillis, inNanos, isoDate, isoInterval, isoTimestamp } from './times';

export const CONNECT_DECIMAL = 'org.apache.kafka.connect.data.Decimal';

/** Keyed by Avro's name for the underlying type. */
export const CONNECT_TYPES = {
  int: [asIs('org.apache.kafka.connect.data.Date', DATE), asIs('io.debezium.time.Date', DATE)],
  long: [
    inMillis('org.apache.kafka.connect.data.Timestamp', TIMESTAMP),
    inMillis('io.debezium.time.Timestamp', TIMESTAMP_NTZ),
    asIs('io.debezium.time.MicroTimestamp', TIMESTAMP_NTZ),
    inNanos('io.debezium.time.NanoTimestamp', TIMESTAMP_NTZ),
    asIs('io.debezium.time.MicroDuration', DAY_TIME),
    inNanos('io.debezium.time.NanoDuration', DAY_TIME),
  ],
  string: [
    isoTimestamp('io.debezium.time.ZonedTimestamp', TIMESTAMP),
    isoTimestamp('io.debezium.time.IsoTimestamp', TIMESTAMP_NTZ),
    isoDate('io.debezium.time.IsoDate'),
    isoInterval('io.debezium.time.Interval'),
  ],
};

/** `size` is that of an Avro `fixed`. */
export function connectDecimal(parameters: unknown, size?: number): LogicalType | undefined {
  if (!isObject(parameters)) return undefined;
  const precision = Number(parameters['connect.decimal.precision'] ?? MAX_PRECISION);
  return decimal(precision, Number(parameters.scale), size);
}
