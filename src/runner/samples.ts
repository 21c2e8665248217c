// A topic's latest records, read without a group, so that nothing is committed.
import { BufferPool } from '../base/buffer-pool';
import type { Cluster } from '../kafka/cluster';
import { Fetcher } from '../kafka/fetch/fetcher';
import { findOffsets } from '../kafka/list-offsets';
import { byName, nameOf, type Position } from '../kafka/partitions';
import { RecordCursor, type Header } from '../kafka/records/reader';

export interface Sample extends Position {
  readonly timestamp: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: Header[];
}

const FETCH_BYTES = 2 ** 20;
/**
 * Transaction markers, aborted records and compacted gaps take offsets too, so the search goes further back
 * if need be.
 */
const LOOKBACK_FACTORS = [2, 100, 10_000];

/** Returns the `count` latest records of the topics, oldest first. */
export async function recentRecords(
  cluster: Cluster,
  topics: readonly string[],
  count: number,
): Promise<Sample[]> {
  const partitions = cluster.partitionsOf(topics);
  const logStarts = byName(await findOffsets(cluster, partitions, 'earliest'));
  const ends = await findOffsets(cluster, partitions, 'latest');
  let samples: Sample[] = [];
  for (const factor of LOOKBACK_FACTORS) {
    const ranges = ends.map((end) => ({
      ...end,
      offset: Math.max(logStarts.get(nameOf(end))!.offset, end.offset - factor * count),
      end: end.offset,
    }));
    samples = await readRanges(
      cluster,
      ranges.filter(({ offset, end }) => offset < end),
      count,
    );
    if (samples.length === count) break;
  }
  return samples;
}

function readRanges(
  cluster: Cluster,
  ranges: readonly (Position & { end: number })[],
  count: number,
): Promise<Sample[]> {
  const lifetime = cluster.lifetime.child();
  const unread = byName(ranges);
  const buffers = new BufferPool();
  let newest: Sample[] = [];
  const reading = new Promise<Sample[]>((resolve, reject) => {
    const fetcher = new Fetcher(cluster, lifetime, buffers, {
      waitForCapacity: async () => ({ bytes: FETCH_BYTES }),
      receive(frame, partitions) {
        const cursor = new RecordCursor(Buffer.from(frame));
        buffers.release(frame);
        for (const fetched of partitions) {
          const { topic, partition } = fetched;
          for (cursor.open(fetched); cursor.next();) {
            const { offset, timestamp } = cursor;
            newest.push({
              topic,
              partition,
              offset,
              timestamp,
              key: cursor.key(),
              value: cursor.value(),
              headers: cursor.headers(),
            });
          }
          if (fetched.to >= unread.get(nameOf(fetched))!.end) unread.delete(nameOf(fetched));
        }
        newest = newest.sort((a, b) => a.timestamp - b.timestamp).slice(-count);
        if (unread.size === 0) resolve(newest);
      },
      async outOfRange(position) {
        unread.delete(nameOf(position));
        if (unread.size === 0) resolve(newest);
        return Infinity;
      },
      fail: reject,
    });
    for (const range of ranges) fetcher.add(range, range.end);
    if (unread.size === 0) resolve([]);
  });
  return lifetime.race(reading).finally(() => lifetime.end());
}
