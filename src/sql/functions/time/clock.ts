import { constant, NOW } from '../../tree';
import { DATE, STRING, TIMESTAMP_NTZ } from '../../types';
import { cast } from '../../typing/cast';
import type { FunctionFamily } from '../definition';

export const clock: FunctionFamily = {
  title: 'The clock',
  functions: [
    {
      name: 'current_timestamp',
      aliases: ['now'],
      takes: {},
      returns: 'timestamp',
      doc: 'The current instant. The clock is read once for all the records and functions of a batch.',
      examples: { 'current_timestamp()': '2024-05-06 07:08:09.123456' },
      build: () => NOW,
    },
    {
      name: 'localtimestamp',
      takes: {},
      returns: 'timestamp_ntz',
      doc: "What the clocks of the pipeline's zone show now.",
      examples: { 'localtimestamp()': '2024-05-06 07:08:09.123456' },
      build: (_, settings) => cast(NOW, TIMESTAMP_NTZ, settings),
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
