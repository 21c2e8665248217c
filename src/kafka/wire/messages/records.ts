// The requests that read and write a partition's log.
import { NO_EPOCH } from '../../partitions';
import { api, flattened, partitionNumber, perPartition } from '../api';
import { always, between, bigInt64, bool, bytes, int16, int32, int64 } from '../fields';
import { nullableString, since, string, struct, structs, uuid } from '../fields';

const CONSUMER_REPLICA_ID = -1;
const asConsumer = always(int32, CONSUMER_REPLICA_ID);

export const ListOffsets = api(
  { key: 2, name: 'ListOffsets', versions: [2, 5], clientWaitsFrom: 3 },
  {
    replica: asConsumer,
    readCommitted: bool,
    partitions: perPartition({ currentLeaderEpoch: since(4, int32, NO_EPOCH), timestamp: int64 }),
  },
  {
    throttleMs: int32,
    partitions: perPartition({
      error: int16,
      timestamp: int64,
      offset: int64,
      leaderEpoch: since(4, int32, NO_EPOCH),
    }),
  },
);

/** Versions below 3 are only for brokers. */
export const OffsetForLeaderEpoch = api(
  { key: 23, name: 'OffsetForLeaderEpoch', versions: [3, 3] },
  { replica: asConsumer, partitions: perPartition({ currentLeaderEpoch: int32, leaderEpoch: int32 }) },
  {
    throttleMs: int32,
    partitions: flattened(
      { topic: string },
      struct({ error: int16, partition: int32, leaderEpoch: int32, endOffset: int64 }),
    ),
  },
);

const LAST_FETCH_BY_NAME = 12;
const nameOrId = {
  topic: between(0, LAST_FETCH_BY_NAME, string, ''),
  topicId: since(LAST_FETCH_BY_NAME + 1, uuid, ''),
};

export const Fetch = api(
  { key: 1, name: 'Fetch', versions: [4, 13], flexibleFrom: 12, clientWaitsFrom: 8 },
  {
    replica: asConsumer,
    maxWaitMs: int32,
    minBytes: always(int32, 1),
    maxBytes: int32,
    readCommitted: always(bool, true),
    sessionId: since(7, int32, 0),
    sessionEpoch: since(7, int32, -1),
    partitions: flattened(
      nameOrId,
      struct({
        partition: int32,
        currentLeaderEpoch: since(9, int32, NO_EPOCH),
        offset: int64,
        lastFetchedEpoch: always(since(12, int32, NO_EPOCH), NO_EPOCH),
        logStart: always(since(5, int64, -1), -1),
        maxBytes: int32,
      }),
    ),
    forgotten: since(7, flattened(nameOrId, partitionNumber), []),
    rack: since(11, string, ''),
  },
  {
    throttleMs: int32,
    error: since(7, int16, 0),
    sessionId: since(7, int32, 0),
    partitions: flattened(
      nameOrId,
      struct({
        partition: int32,
        error: int16,
        highWatermark: int64,
        lastStable: int64,
        logStart: since(5, int64, -1),
        aborted: structs({ producerId: bigInt64, firstOffset: int64 }),
        preferredReplica: since(11, int32, -1),
        records: bytes,
      }),
    ),
  },
);

/** The Fetch versions that name topics, for topics that have no id. */
export const FetchByName: typeof Fetch = { ...Fetch, versions: [Fetch.versions[0], LAST_FETCH_BY_NAME] };

export const Produce = api(
  { key: 0, name: 'Produce', versions: [3, 8], clientWaitsFrom: 6 },
  {
    transactionalId: nullableString,
    acksFromAll: always(int16, -1),
    timeoutMs: int32,
    partitions: perPartition({ records: bytes }),
  },
  {
    partitions: perPartition({
      error: int16,
      baseOffset: int64,
      appendTime: int64,
      logStart: since(5, int64, -1),
      recordErrors: since(8, structs({ index: int32, message: nullableString }), []),
      message: since(8, nullableString, null),
    }),
    throttleMs: int32,
  },
);
