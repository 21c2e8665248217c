// Asks leaders where their partitions start and end, and which offset goes with a time.
import { groupBy } from '../base/collections';
import { RetriableError, type Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import type { Address } from './config';
import { kafkaError } from './errors';
import { byName, nameOf, NO_EPOCH, type Position, type TopicPartition } from './partitions';
import { ListOffsets } from './wire/messages/records';

/** `latest` is the last stable offset, and `written` the high watermark. A number is a timestamp in milliseconds. */
export type OffsetSpec = 'earliest' | 'latest' | 'written' | number;

const SPECIAL_TIMESTAMPS = { earliest: -2, latest: -1, written: -1 };

/** Waits for all the leaders, and leaves out deleted partitions. A timestamp after the last record gives the end. */
export async function findOffsets(
  cluster: Cluster,
  partitions: readonly TopicPartition[],
  spec: OffsetSpec,
  lifetime = cluster.lifetime,
): Promise<Position[]> {
  // The end is read first, or a record written between the two requests would be skipped.
  const ends = byName(
    typeof spec === 'number' ? await findOffsets(cluster, partitions, 'latest', lifetime) : [],
  );
  const found: Position[] = [];
  await streamOffsets(cluster, partitions, spec, lifetime, {
    isWanted: (partition) => cluster.partition(partition) !== undefined,
    receive(positions) {
      for (const position of positions)
        found.push(position.offset < 0 ? (ends.get(nameOf(position)) ?? position) : position);
    },
  });
  return found;
}

export interface OffsetReceiver {
  receive(positions: Position[]): void;
  /** A partition that is no longer wanted is not asked about again. */
  isWanted?(partition: TopicPartition): boolean;
}

/** Passes each leader's offsets to the receiver as they arrive, so that a leaderless partition delays no other. */
export async function streamOffsets(
  cluster: Cluster,
  partitions: readonly TopicPartition[],
  spec: OffsetSpec,
  lifetime: Lifetime,
  { receive, isWanted = (): boolean => true }: OffsetReceiver,
): Promise<void> {
  const pending = byName(partitions);
  const askLeader = async (leader: Address | undefined, own: TopicPartition[]): Promise<void> => {
    if (!leader) throw cluster.noLeaderError(own[0]);
    const answer = await cluster.ask(leader, ListOffsets, {
      readCommitted: spec !== 'written',
      partitions: own.map(({ topic, partition }) => ({
        topic,
        partition,
        currentLeaderEpoch: cluster.partition({ topic, partition })?.leaderEpoch ?? NO_EPOCH,
        timestamp: typeof spec === 'number' ? Math.max(0, spec) : SPECIAL_TIMESTAMPS[spec],
      })),
    });
    lifetime.throwIfEnded();
    const good = answer.partitions.filter((one) => one.error === 0 && pending.delete(nameOf(one)));
    receive(good.map(({ topic, partition, offset }) => ({ topic, partition, offset })));
    const failed = answer.partitions.find(({ error }) => error !== 0);
    if (failed) throw kafkaError(failed.error, `read the topic ${failed.topic}`);
  };

  let isRetry = false;
  await lifetime.retry('look up offsets', async () => {
    if (isRetry) await cluster.refresh();
    isRetry = true;
    const byLeader = groupBy([...pending.values()].filter(isWanted), (one) => cluster.leaderOf(one));
    const results = await Promise.allSettled(Array.from(byLeader, ([leader, own]) => askLeader(leader, own)));
    const errors = results.flatMap((result) => (result.status === 'rejected' ? result.reason : []));
    if (errors.length > 0) throw errors.find((error) => !(error instanceof RetriableError)) ?? errors[0];
  });
}
