// The jobs that are raced. StreamsJob.java has the same ones, written by hand.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Shape {
  title: string;
  records: number;
  partitions: number;
  schema: { fields: object[] };
  sql: string;
  /** The fields that the job adds. */
  added: object[];
  compression?: string;
  exactlyOnce?: boolean;
  /** For the producer that fills the input. */
  load?: Record<string, number>;
}

const ORDER = JSON.parse(readFileSync(join(__dirname, '../schemas/orders.avsc'), 'utf8'));
export const DATE = { type: 'int', logicalType: 'date' };
const TIMESTAMP = { type: 'long', logicalType: 'timestamp-micros' };

export const ORDERS: Shape = {
  title: 'The orders job',
  records: 10_000_000,
  partitions: 8,
  schema: ORDER,
  sql: `SELECT *, date_add(order_date, days) AS due_date,
    TIMESTAMPADD(DAY, 5, created_at) AS expires_at,
    created_at + INTERVAL '1-2' YEAR TO MONTH AS renews_at FROM orders`,
  added: [
    { name: 'due_date', type: DATE },
    { name: 'expires_at', type: TIMESTAMP },
    { name: 'renews_at', type: TIMESTAMP },
  ],
};

const FILLERS = ['int', 'string', 'long', 'double', 'boolean'];
const fillers = (first: number, count: number) =>
  Array.from({ length: count }, (_, i) => ({
    name: `field_${first + i}`,
    type: FILLERS[i % FILLERS.length],
  }));

export const SHAPES: Record<string, Shape> = {
  orders: ORDERS,
  'exactly-once': { ...ORDERS, title: 'The same, exactly-once', exactlyOnce: true },
  lz4: { ...ORDERS, title: 'lz4 in and out', compression: 'lz4' },
  zstd: { ...ORDERS, title: 'zstd in and out', compression: 'zstd' },
  wide: {
    ...ORDERS,
    title: '100 fields, 3 used',
    records: 3_000_000,
    schema: { ...ORDER, fields: [...fillers(0, 45), ...ORDER.fields, ...fillers(45, 45)] },
  },
  strings: {
    ...ORDERS,
    title: 'Timestamps as strings',
    records: 6_000_000,
    schema: {
      ...ORDER,
      fields: ORDER.fields.map((field) =>
        field.name === 'created_at' ? { ...field, type: 'string' } : field,
      ),
    },
    sql: `SELECT *, date_format(to_timestamp(created_at, 'yyyy-MM-dd HH:mm:ss') + INTERVAL 5 DAYS,
      "yyyy-MM-dd'T'HH:mm:ssXXX") AS expires_at FROM orders`,
    added: [{ name: 'expires_at', type: 'string' }],
  },
  'one-partition': { ...ORDERS, title: 'One partition', partitions: 1 },
  'tiny-batches': {
    ...ORDERS,
    title: '256 partitions, 1 record a batch',
    records: 2_000_000,
    partitions: 256,
    load: { 'batch.size': 0 },
  },
};
