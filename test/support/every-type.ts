import { DATE, LOCAL_MICROS, MILLIS } from './avro';

const fields = (types: Record<string, unknown>) =>
  Object.entries(types).map(([name, type]) => ({ name, type }));

export const EVERY_TYPE = {
  type: 'record',
  name: 'Everything',
  namespace: 'test',
  doc: 'One field of each kind.',
  fields: [
    { name: 'MixedCase', type: 'int', doc: 'Kept as it is.', default: 7, custom: { any: ['thing'] } },
    ...fields({
      nothing: 'null',
      flag: 'boolean',
      big: 'long',
      single: 'float',
      double: 'double',
      bytes: 'bytes',
      text: 'string',
      suit: { type: 'enum', name: 'Suit', symbols: ['HEARTS', 'SPADES'], default: 'HEARTS' },
      hash: { type: 'fixed', name: 'Hash', size: 2 },
      list: { type: 'array', items: ['null', 'Suit'] },
      table: { type: 'map', values: { type: 'array', items: 'long' } },
      nullLast: ['string', 'null'],
      many: ['null', 'int', 'string', 'Hash'],
      chain: { type: 'record', name: 'Link', fields: fields({ value: 'int', next: ['null', 'Link'] }) },
      day: DATE,
      millis: MILLIS,
      local: LOCAL_MICROS,
      nanos: { type: 'long', logicalType: 'timestamp-nanos' },
      time: { type: 'int', logicalType: 'time-millis' },
      price: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 },
      id: { type: 'string', logicalType: 'uuid' },
      span: { type: 'fixed', name: 'Span', size: 12, logicalType: 'duration' },
    }),
  ],
};

export const EVERY_VALUE = {
  MixedCase: -1,
  nothing: null,
  flag: true,
  big: -9007199254740993n,
  single: 1.5,
  double: -0,
  bytes: Buffer.from([0, 255]),
  text: 'é😀',
  suit: 'SPADES',
  hash: Buffer.from('ab'),
  list: [null, 'HEARTS'],
  table: { a: [1, 2], b: [] },
  nullLast: 'x',
  many: Buffer.from('cd'),
  chain: { value: 1, next: { value: 2, next: null } },
  day: 19_000,
  millis: 1_552_735_707_000,
  local: 1_690_366_967_048_491,
  nanos: 1_690_366_967_048_491_123n,
  time: 1000,
  price: Buffer.from([0x30, 0x39]),
  id: '6f1c0b0e-3c1d-4b8e-9d55-0a1b2c3d4e5f',
  span: Buffer.from([1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0]),
};
