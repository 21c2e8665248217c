import { compile, TidemillError } from '../../../src';
import { DATE, record } from '../../support/avro';

const address = record('Address', { city: 'string', zip: 'int' });
const row = record('Row', { id: 'int', date: DATE, address: ['null', address] });

/** A change event, with a few plain columns beside it. */
export const schema = record('Envelope', {
  before: ['null', row],
  after: ['null', 'Row'],
  op: 'string',
  n: 'int',
  tags: { type: 'array', items: 'string' },
  counts: { type: 'map', values: 'int' },
});

export const event = {
  before: null,
  after: { id: 1, date: 3, address: { city: 'Oslo', zip: 150 } },
  op: 'c',
  n: 5,
  tags: ['a', 'b'],
  counts: { k: 1 },
};

export const run = (query, changes = {}, info = {}) =>
  compile(query, { schema }).applyToObject({ ...event, ...changes }, info);

export const valueOf = (sql: string, changes = {}, info = {}) => run(`SELECT ${sql} AS v`, changes, info)!.v;

export function errorOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    if (error instanceof TidemillError) return error;
    throw error;
  }
  throw new Error('nothing was thrown');
}

export const refusalOf = (query) => errorOf(() => compile(query, { schema }));
