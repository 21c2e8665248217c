// A table's change events, with the annotations that Debezium and Connect's Avro converter give them.
import { MILLIS, record, withDefault } from './avro';

export const ZONED = { type: 'string', 'connect.name': 'io.debezium.time.ZonedTimestamp' };
export const CONNECT_MILLIS = { ...MILLIS, 'connect.name': 'org.apache.kafka.connect.data.Timestamp' };

export const ROW = {
  id: 1,
  qty: 40,
  issued: 19_000,
  created: 1_700_000_000_123,
  updated: 1_700_000_001_456,
  paid: '2024-03-01T12:00:00.5Z',
  status: 'open',
  channel: 'WEB',
};

export function envelope(moreColumns: Record<string, unknown> = {}) {
  const named = (name: string, fields: Record<string, unknown>) => ({
    ...record(name, fields),
    'connect.name': name,
  });
  const row = named('db.orders.Value', {
    id: 'int',
    qty: { type: 'int', 'connect.type': 'int16' },
    issued: { type: 'int', 'connect.name': 'io.debezium.time.Date' },
    created: CONNECT_MILLIS,
    updated: { type: 'long', 'connect.name': 'io.debezium.time.Timestamp' },
    paid: ZONED,
    status: withDefault('string', 'new'),
    channel: { type: 'enum', name: 'Channel', symbols: ['SHOP', 'WEB'] },
    ...moreColumns,
  });
  return named('db.orders.Envelope', {
    before: withDefault(['null', row], null),
    after: withDefault(['null', 'db.orders.Value'], null),
    op: 'string',
  });
}

export const insertOf = (row: object) => ({ before: null, after: row, op: 'c' });
export const deleteOf = (row: object) => ({ before: row, after: null, op: 'd' });

/** Steps that give the row as it last was. */
export const LAST_IMAGE = [{ sql: 'SELECT coalesce(after, before) AS r' }, { sql: 'SELECT r.*' }];
