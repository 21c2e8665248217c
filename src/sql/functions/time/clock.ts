import { SqlError } from '../../errors';
import { constant, NOW, type Expr } from '../../tree';
import { DATE, STRING, TIMESTAMP_NTZ } from '../../types';
import { cast } from '../../typing/cast';
import { INTEGRAL } from '../../typing/parameters';
import { constantValue, type FunctionFamily } from '../definition';

const PRECISION = { 'precision?': INTEGRAL };

function now(precision?: Expr): Expr {
  if (!precision || constantValue(precision, 'the precision', 'NON_FOLDABLE_ARGUMENT') === 6) return NOW;
  throw new SqlError('INVALID_TIMESTAMP_PRECISION', 'a timestamp has 6 digits after the point');
}

export const family: FunctionFamily = {
  title: 'The clock',
  functions: [
    {
      name: 'current_timestamp',
      aliases: ['now'],
      takes: PRECISION,
      returns: 'timestamp',
      doc: 'The current instant. The clock is read once for all the records and functions of a batch. The precision is always 6.',
      examples: { 'current_timestamp()': '2024-05-06 07:08:09.123456' },
      build: ([precision]) => now(precision),
    },
    {
      name: 'localtimestamp',
      takes: PRECISION,
      returns: 'timestamp_ntz',
      doc: "What the clocks of the pipeline's zone show now.",
      examples: { 'localtimestamp()': '2024-05-06 07:08:09.123456' },
      build: ([precision], settings) => cast(now(precision), TIMESTAMP_NTZ, settings),
    },
    {
      name: 'current_date',
      aliases: ['curdate'],
      takes: {},
      returns: 'date',
      doc: "Today in the pipeline's zone.",
      examples: { 'current_date()': '2024-05-06' },
      build: (_, settings) => cast(NOW, DATE, settings),
    },
    {
      name: 'current_timezone',
      takes: {},
      returns: 'string',
      doc: "The pipeline's zone.",
      examples: { 'current_timezone()': 'UTC' },
      build: (_, { zone }) => constant(STRING, zone.id),
    },
  ],
};
