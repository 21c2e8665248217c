// The requests that describe and create topics.
import { NO_EPOCH } from '../../partitions';
import { api } from '../api';
import { always, array, between, bool, int16, int32, int8, nullableArray } from '../fields';
import { nullableString, since, string, struct, structs, uuid, type Field } from '../fields';

/** Brokers before 2.4 can report a stale leader epoch during a reassignment, so their epochs count as unknown. */
const trustedEpoch: Field<number> = {
  write: int32.write,
  read(reader) {
    const epoch = since(7, int32, NO_EPOCH).read(reader);
    return reader.version >= 9 ? epoch : NO_EPOCH;
  },
};

export const Metadata = api(
  { key: 3, name: 'Metadata', versions: [4, 10], flexibleFrom: 9, clientWaitsFrom: 6 },
  {
    // Null asks for all topics.
    topics: nullableArray(struct({ id: always(since(10, uuid, ''), ''), topic: string })),
    createMissing: always(bool, false),
    withClusterOperations: always(since(8, bool, false), false),
    withTopicOperations: always(since(8, bool, false), false),
  },
  {
    throttleMs: int32,
    brokers: structs({ id: int32, host: string, port: int32, rack: nullableString }),
    clusterId: string,
    controller: int32,
    topics: structs({
      error: int16,
      topic: string,
      id: since(10, uuid, ''),
      isInternal: bool,
      partitions: structs({
        error: int16,
        partition: int32,
        leader: int32,
        leaderEpoch: trustedEpoch,
        replicas: array(int32),
        inSync: array(int32),
        offline: since(5, array(int32), []),
      }),
      operations: since(8, int32, 0),
    }),
    operations: since(8, int32, 0),
  },
);

export const CreateTopics = api(
  { key: 19, name: 'CreateTopics', versions: [2, 4], clientWaitsFrom: 3 },
  {
    topics: structs({
      topic: string,
      partitions: int32,
      // From version 4, -1 is the broker's default.
      replicas: int16,
      assignments: always(array(int32), []),
      configs: structs({ name: string, value: string }),
    }),
    timeoutMs: int32,
    validateOnly: bool,
  },
  { throttleMs: int32, topics: structs({ topic: string, error: int16, message: nullableString }) },
);

export const DescribeConfigs = api(
  { key: 32, name: 'DescribeConfigs', versions: [0, 2], clientWaitsFrom: 2 },
  {
    resources: structs({ typeIsTopic: always(int8, 2), topic: string, names: nullableArray(string) }),
    includeSynonyms: always(since(1, bool, false), false),
  },
  {
    throttleMs: int32,
    resources: structs({
      error: int16,
      message: nullableString,
      type: int8,
      topic: string,
      configs: structs({
        name: string,
        value: nullableString,
        isReadOnly: bool,
        isDefault: between(0, 0, bool, false),
        source: since(1, int8, 0),
        isSensitive: bool,
        synonyms: since(1, structs({ name: string, value: string, source: int8 }), []),
      }),
    }),
  },
);
