import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Child, scratchFolder } from '../test/rig/processes';
import type { Shape } from './shapes';
import type { Track } from './track';

/** The output topic's name serves as the consumer group's too. */
export type Contender = (track: Track, shape: Shape, input: string, output: string) => Child;

export const outputSchemaOf = ({ schema, added }: Shape) => ({
  ...schema,
  fields: [...schema.fields, ...added],
});

/** With its default settings, but for `given`. */
export const tidemill = (
  track: Pick<Track, 'brokers' | 'registry'>,
  shape: Shape,
  input: string,
  output: string,
  given: object = {},
) => {
  const file = join(scratchFolder(), 'pipeline.yaml');
  const pipeline = {
    name: output,
    kafka: { brokers: track.brokers },
    registry: { url: track.registry },
    input,
    timeZone: 'America/New_York',
    steps: [{ sql: shape.sql }],
    output,
    delivery: shape.exactlyOnce ? 'exactly-once' : 'at-least-once',
    ...given,
  };
  writeFileSync(file, JSON.stringify(pipeline));
  return new Child(process.execPath, [join(__dirname, '../dist/src/cli/main.js'), 'run', file]);
};

const streamsWith =
  (collector: string, tuning: object): Contender =>
  (track, shape, input, output) =>
    track.java(
      [
        collector,
        'StreamsJob',
        input,
        JSON.stringify(shape.schema),
        output,
        JSON.stringify(outputSchemaOf(shape)),
      ],
      {
        'application.id': output,
        'state.dir': scratchFolder(),
        'processing.guarantee': shape.exactlyOnce ? 'exactly_once_v2' : 'at_least_once',
        'num.stream.threads': Math.min(availableParallelism(), shape.partitions),
        'commit.interval.ms': 500,
        'consumer.max.poll.records': 5000,
        // The system then sizes the sockets' buffers.
        'receive.buffer.bytes': -1,
        'send.buffer.bytes': -1,
        // With many partitions, batches this large would not fit in the producer's 32 MB.
        'producer.batch.size': shape.partitions > 64 ? 65_536 : 262_144,
        'producer.compression.type': shape.compression ?? 'none',
        ...tuning,
      },
    );

export const kafkaStreams = streamsWith('-XX:+UseParallelGC', {});
export const kafkaStreamsForLatency = streamsWith('-XX:+UseG1GC', { 'producer.linger.ms': 0 });

export const limit: Contender = (track, _shape, input, output) =>
  new Child(process.execPath, [join(__dirname, 'limit.js'), track.brokers, input, output]);
