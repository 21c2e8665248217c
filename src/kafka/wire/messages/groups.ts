// The requests of a consumer group: membership and committed offsets.
import { NO_EPOCH } from '../../partitions';
import { api, partitionList, perPartition } from '../api';
import { always, array, between, bool, bytes, int16, int32, int64, int8, nullableArray } from '../fields';
import { nullableString, since, string, structs, type Field } from '../fields';

export const FindCoordinator = api(
  { key: 10, name: 'FindCoordinator', versions: [1, 2], clientWaitsFrom: 2 },
  { key: string, isTransaction: bool },
  { throttleMs: int32, error: int16, message: nullableString, id: int32, host: string, port: int32 },
);

export const JoinGroup = api(
  { key: 11, name: 'JoinGroup', versions: [2, 5], clientWaitsFrom: 3 },
  {
    group: string,
    sessionTimeoutMs: int32,
    rebalanceTimeoutMs: int32,
    memberId: string,
    instanceId: since(5, nullableString, null),
    protocolType: always(string, 'consumer'),
    protocols: structs({ name: string, subscription: bytes }),
  },
  {
    throttleMs: int32,
    error: int16,
    generation: int32,
    protocol: string,
    leader: string,
    memberId: string,
    members: structs({ memberId: string, instanceId: since(5, nullableString, null), subscription: bytes }),
  },
);

export const SyncGroup = api(
  { key: 14, name: 'SyncGroup', versions: [1, 3], clientWaitsFrom: 2 },
  {
    group: string,
    generation: int32,
    memberId: string,
    instanceId: since(3, nullableString, null),
    assignments: structs({ memberId: string, assignment: bytes }),
  },
  { throttleMs: int32, error: int16, assignment: bytes },
);

export const Heartbeat = api(
  { key: 12, name: 'Heartbeat', versions: [1, 3], clientWaitsFrom: 2 },
  { group: string, generation: int32, memberId: string, instanceId: since(3, nullableString, null) },
  { throttleMs: int32, error: int16 },
);

export const LeaveGroup = api(
  { key: 13, name: 'LeaveGroup', versions: [1, 2], clientWaitsFrom: 2 },
  { group: string, memberId: string },
  { throttleMs: int32, error: int16 },
);

export const DescribeGroups = api(
  { key: 15, name: 'DescribeGroups', versions: [1, 2], clientWaitsFrom: 2 },
  { groups: array(string) },
  {
    throttleMs: int32,
    groups: structs({
      error: int16,
      group: string,
      state: string,
      protocolType: string,
      protocol: string,
      members: structs({
        memberId: string,
        clientId: string,
        host: string,
        subscription: bytes,
        assignment: bytes,
      }),
    }),
  },
);

const BROKERS_RETENTION = -1;

export const OffsetCommit = api(
  { key: 8, name: 'OffsetCommit', versions: [3, 7], clientWaitsFrom: 4 },
  {
    group: string,
    generation: int32,
    memberId: string,
    instanceId: since(7, nullableString, null),
    retentionMs: always(between(2, 4, int64, BROKERS_RETENTION), BROKERS_RETENTION),
    offsets: perPartition({ offset: int64, leaderEpoch: since(6, int32, NO_EPOCH), metadata: string }),
  },
  { throttleMs: int32, partitions: perPartition({ error: int16 }) },
);

export const OffsetFetch = api(
  { key: 9, name: 'OffsetFetch', versions: [3, 7], flexibleFrom: 6, clientWaitsFrom: 4 },
  { group: string, partitions: orAll(partitionList), requireStable: since(7, bool, false) },
  {
    throttleMs: int32,
    partitions: perPartition({
      offset: int64,
      leaderEpoch: since(5, int32, NO_EPOCH),
      metadata: string,
      error: int16,
    }),
    error: int16,
  },
);

export const OffsetDelete = api(
  { key: 47, name: 'OffsetDelete', versions: [0, 0] },
  { group: string, partitions: partitionList },
  { error: int16, throttleMs: int32, partitions: perPartition({ error: int16 }) },
);

/** Writes `'all'` as a null array, which is how Kafka asks for all partitions. */
function orAll<T>(list: Field<readonly T[]>): Field<readonly T[] | 'all'> {
  const none = nullableArray(int8);
  return {
    write: (writer, items) => (items === 'all' ? none.write(writer, null) : list.write(writer, items)),
    read: list.read,
  };
}
