// The requests in use, each at one version that brokers from 2.5 on accept. Fields are in wire order.
import { groupBy } from '../../base/collections';
import type { TopicPartition } from '../partitions';
import { always, array, bigInt64, bool, bytes, int16, int32, int64, int8 } from './fields';
import { nullableArray, nullableString, string, struct, structs } from './fields';
import type { Field, Shape, StructOf, ValueOf } from './fields';

export interface Api<Request, Response> {
  readonly key: number;
  readonly version: number;
  readonly isFlexible: boolean;
  readonly request: Field<Request>;
  readonly response: Field<Response>;
}

export type ResponseOf<A extends Api<unknown, unknown>> = ValueOf<A['response']>;

function api<Q extends Shape, R extends Shape>(
  head: { key: number; version: number; isFlexible?: boolean },
  request: Q,
  response: R,
): Api<StructOf<Q>, StructOf<R>> {
  return { isFlexible: false, ...head, request: struct(request), response: struct(response) };
}

/** Kafka nests partitions under their topics. Here they are one flat list. */
function nested<T extends TopicPartition>(
  item: Field<Omit<T, 'topic'>>,
  flatten: (topic: string, item: Omit<T, 'topic'>) => T,
): Field<readonly T[]> {
  const topics = structs({ topic: string, items: array(item) });
  return {
    write(writer, all) {
      topics.write(
        writer,
        Array.from(
          groupBy(all, ({ topic }) => topic),
          ([topic, items]) => ({ topic, items }),
        ),
      );
    },
    read: (reader) =>
      topics.read(reader).flatMap(({ topic, items }) => items.map((one) => flatten(topic, one))),
  };
}

function perPartition<S extends Shape>(shape: S): Field<readonly (TopicPartition & StructOf<S>)[]> {
  type Item = TopicPartition & StructOf<S>;
  const item = struct({ partition: int32, ...shape }) as Field<unknown> as Field<Omit<Item, 'topic'>>;
  return nested<Item>(item, (topic, fields) => Object.assign(fields, { topic }) as unknown as Item);
}

export const partitionList = nested<TopicPartition>(
  {
    write: (writer, { partition }) => int32.write(writer, partition),
    read: (reader) => ({ partition: int32.read(reader) }),
  },
  (topic, { partition }) => ({ topic, partition }),
);

const throttleMs = int32;
const error = int16;
const noEpoch = always(int32, -1);
const asConsumer = always(int32, -1);
const partitionErrors = { throttleMs, partitions: perPartition({ error }) };
const member = { generation: int32, memberId: string, instanceId: nullableString };
const producer = { producerId: bigInt64, epoch: int16 };
const offsets = perPartition({ offset: int64, leaderEpoch: noEpoch, metadata: always(string, '') });

export const ApiVersions = api(
  { key: 18, version: 0 },
  {},
  { error, apis: structs({ key: int16, min: int16, max: int16 }) },
);

export const SaslHandshake = api(
  { key: 17, version: 1 },
  { mechanism: string },
  { error, mechanisms: array(string) },
);

export const Metadata = api(
  { key: 3, version: 4 },
  { topics: nullableArray(string), createMissing: always(bool, false) },
  {
    throttleMs,
    brokers: structs({ id: int32, host: string, port: int32, rack: nullableString }),
    clusterId: string,
    controller: int32,
    topics: structs({
      error,
      topic: string,
      isInternal: bool,
      partitions: structs({
        error,
        partition: int32,
        leader: int32,
        replicas: array(int32),
        inSync: array(int32),
      }),
    }),
  },
);

export const CreateTopics = api(
  { key: 19, version: 4 },
  {
    topics: structs({
      topic: string,
      partitions: int32,
      replicationFactor: always(int16, -1),
      assignments: always(array(int32), []),
      configs: structs({ name: string, value: string }),
    }),
    timeoutMs: int32,
    validateOnly: always(bool, false),
  },
  { throttleMs, topics: structs({ topic: string, error, message: nullableString }) },
);

export const DescribeConfigs = api(
  { key: 32, version: 2 },
  {
    resources: structs({ typeIsTopic: always(int8, 2), topic: string, names: nullableArray(string) }),
    includeSynonyms: always(bool, false),
  },
  {
    throttleMs,
    resources: structs({
      error,
      message: nullableString,
      type: int8,
      topic: string,
      configs: structs({
        name: string,
        value: string,
        isReadOnly: bool,
        source: int8,
        isSensitive: bool,
        synonyms: structs({ name: string, value: string, source: int8 }),
      }),
    }),
  },
);

export const ListOffsets = api(
  { key: 2, version: 5 },
  {
    replica: asConsumer,
    readCommitted: bool,
    partitions: perPartition({ leaderEpoch: noEpoch, timestamp: int64 }),
  },
  { throttleMs, partitions: perPartition({ error, timestamp: int64, offset: int64, leaderEpoch: int32 }) },
);

export const Fetch = api(
  { key: 1, version: 11 },
  {
    replica: asConsumer,
    maxWaitMs: int32,
    minBytes: always(int32, 1),
    maxBytes: int32,
    readCommitted: always(bool, true),
    sessionId: always(int32, 0),
    sessionEpoch: noEpoch,
    partitions: perPartition({
      leaderEpoch: noEpoch,
      offset: int64,
      logStart: always(int64, -1),
      maxBytes: int32,
    }),
    forgotten: always(partitionList, []),
    rack: always(string, ''),
  },
  {
    throttleMs,
    error,
    sessionId: int32,
    partitions: perPartition({
      error,
      highWatermark: int64,
      lastStable: int64,
      logStart: int64,
      aborted: structs({ producerId: bigInt64, firstOffset: int64 }),
      preferredReplica: int32,
      records: bytes,
    }),
  },
);

export const Produce = api(
  { key: 0, version: 7 },
  {
    transactionalId: nullableString,
    acksFromAll: always(int16, -1),
    timeoutMs: int32,
    partitions: perPartition({ records: bytes }),
  },
  { partitions: perPartition({ error, baseOffset: int64, appendTime: int64, logStart: int64 }), throttleMs },
);

export const FindCoordinator = api(
  { key: 10, version: 2 },
  { key: string, isTransaction: bool },
  { throttleMs, error, message: nullableString, id: int32, host: string, port: int32 },
);

export const JoinGroup = api(
  { key: 11, version: 5 },
  {
    group: string,
    sessionTimeoutMs: int32,
    rebalanceTimeoutMs: int32,
    memberId: string,
    instanceId: nullableString,
    protocolType: always(string, 'consumer'),
    protocols: structs({ name: string, subscription: bytes }),
  },
  {
    throttleMs,
    error,
    generation: int32,
    protocol: string,
    leader: string,
    memberId: string,
    members: structs({ memberId: string, instanceId: nullableString, subscription: bytes }),
  },
);

export const SyncGroup = api(
  { key: 14, version: 3 },
  { group: string, ...member, assignments: structs({ memberId: string, assignment: bytes }) },
  { throttleMs, error, assignment: bytes },
);

export const Heartbeat = api({ key: 12, version: 3 }, { group: string, ...member }, { throttleMs, error });

export const LeaveGroup = api(
  { key: 13, version: 2 },
  { group: string, memberId: string },
  { throttleMs, error },
);

export const OffsetCommit = api(
  { key: 8, version: 7 },
  { group: string, ...member, offsets },
  partitionErrors,
);

export const OffsetFetch = api(
  { key: 9, version: 7, isFlexible: true },
  {
    group: string,
    partitions: orAll(partitionList),
    requireStable: bool,
  },
  {
    throttleMs,
    partitions: perPartition({ offset: int64, leaderEpoch: int32, metadata: string, error }),
    error,
  },
);

/** A null list asks for all. */
function orAll<T>(list: Field<readonly T[]>): Field<readonly T[] | 'all'> {
  const none = nullableArray(int8);
  return {
    write: (writer, items) => (items === 'all' ? none.write(writer, null) : list.write(writer, items)),
    read: list.read,
  };
}

export const OffsetDelete = api(
  { key: 47, version: 0 },
  { group: string, partitions: partitionList },
  { error, ...partitionErrors },
);

export const InitProducerId = api(
  { key: 22, version: 3, isFlexible: true },
  {
    transactionalId: nullableString,
    timeoutMs: int32,
    producerId: always(int64, -1),
    epoch: always(int16, -1),
  },
  { throttleMs, error, ...producer },
);

export const AddPartitionsToTxn = api(
  { key: 24, version: 1 },
  { transactionalId: string, ...producer, partitions: partitionList },
  partitionErrors,
);

export const AddOffsetsToTxn = api(
  { key: 25, version: 1 },
  { transactionalId: string, ...producer, group: string },
  { throttleMs, error },
);

export const TxnOffsetCommit = api(
  { key: 28, version: 3, isFlexible: true },
  { transactionalId: string, group: string, ...producer, ...member, offsets },
  partitionErrors,
);

export const EndTxn = api(
  { key: 26, version: 1 },
  { transactionalId: string, ...producer, commit: always(bool, true) },
  { throttleMs, error },
);
