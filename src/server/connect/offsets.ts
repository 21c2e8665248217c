// /connectors/{name}/offsets: reads and changes the offsets of the pipeline's consumer group.
import { Hono } from 'hono';
import type { Lifetime } from '../../base/lifetime';
import { hasCode } from '../../kafka/errors';
import { GroupOffsets, NON_MEMBER } from '../../kafka/group/offsets';
import type { Position, TopicPartition } from '../../kafka/partitions';
import { jsonBody, parseBody } from '../bodies';
import type { Worker } from '../cluster/worker';
import { failRequest } from '../http-error';
import { OFFSET_CHANGES } from './requests';
import { storedConfig } from './views';

const STILL_IN_USE = [
  'UNKNOWN_MEMBER_ID',
  'ILLEGAL_GENERATION',
  'REBALANCE_IN_PROGRESS',
  'GROUP_SUBSCRIBED_TO_TOPIC',
  'NON_EMPTY_GROUP',
];
const RETRY_DELAY_MS = 100;

export function offsetRoutes(
  worker: Worker,
  withRetryTimeout: <T>(work: (lifetime: Lifetime) => Promise<T>) => Promise<T>,
): Hono {
  const { cluster, configs, file } = worker;

  /**
   * Retries while the group has members: workers may still be leaving, and a static member stays for its
   * session.
   */
  async function alter(name: string, change: (offsets: GroupOffsets) => Promise<void>): Promise<void> {
    if (configs.stateOf(name) !== 'STOPPED')
      failRequest(
        400,
        `Offsets can be changed only in the state STOPPED; first PUT /connectors/${name}/stop`,
      );
    const deadline = Date.now() + 2 * file.kafka.sessionTimeoutMs;
    await withRetryTimeout(async (lifetime) => {
      const offsets = new GroupOffsets(cluster, name, lifetime);
      for (;;) {
        try {
          return await change(offsets);
        } catch (error) {
          if (!hasCode(error, ...STILL_IN_USE)) throw error;
          if (Date.now() > deadline) failRequest(409, `The consumer group ${name} still has members`);
          await lifetime.sleep(RETRY_DELAY_MS);
        }
      }
    });
  }

  return new Hono()
    .use('/:name/offsets', (c, next) => {
      storedConfig(worker, c.req.param('name'));
      return next();
    })
    .get('/:name/offsets', async (c) => {
      const positions = await withRetryTimeout((lifetime) =>
        new GroupOffsets(cluster, c.req.param('name'), lifetime).read('all', false),
      );
      const offsets = positions
        .sort((a, b) => a.topic.localeCompare(b.topic) || a.partition - b.partition)
        .map(({ topic, partition, offset }) => ({
          partition: { kafka_partition: partition, kafka_topic: topic },
          offset: { kafka_offset: offset },
        }));
      return c.json({ offsets });
    })
    .patch('/:name/offsets', async (c) => {
      const moved: Position[] = [];
      const removed: TopicPartition[] = [];
      const existing = await withRetryTimeout((lifetime) => lifetime.race(cluster.listTopics()));
      for (const { partition: given, offset } of parseBody(OFFSET_CHANGES, await jsonBody(c)).offsets) {
        const topicPartition = { topic: given.kafka_topic, partition: given.kafka_partition };
        if (existing.includes(topicPartition.topic)) await cluster.watch([topicPartition.topic]);
        if (topicPartition.partition >= cluster.partitionCount(topicPartition.topic))
          failRequest(400, `There is no partition ${topicPartition.partition} of ${topicPartition.topic}`);
        if (offset) moved.push({ ...topicPartition, offset: offset.kafka_offset });
        else removed.push(topicPartition);
      }
      await alter(c.req.param('name'), async (offsets) => {
        if (moved.length > 0) await offsets.commit(NON_MEMBER, moved);
        if (removed.length > 0) await offsets.delete(removed);
      });
      return c.json({ message: 'The offsets have been altered' });
    })
    .delete('/:name/offsets', async (c) => {
      await alter(c.req.param('name'), async (offsets) => offsets.delete(await offsets.read('all')));
      return c.json({ message: 'The offsets have been reset' });
    });
}
