// The requests of idempotent and transactional producers.
import { api, partitionList, perPartition } from '../api';
import { always, bigInt64, bool, int16, int32, int64, nullableString, since, string } from '../fields';

const producer = { producerId: bigInt64, epoch: int16 };
const partitionErrors = { throttleMs: int32, partitions: perPartition({ error: int16 }) };

export const InitProducerId = api(
  { key: 22, name: 'InitProducerId', versions: [0, 3], flexibleFrom: 2, clientWaitsFrom: 1 },
  {
    transactionalId: nullableString,
    timeoutMs: int32,
    producerId: always(since(3, int64, -1), -1),
    epoch: always(since(3, int16, -1), -1),
  },
  { throttleMs: int32, error: int16, ...producer },
);

export const AddPartitionsToTxn = api(
  { key: 24, name: 'AddPartitionsToTxn', versions: [0, 1], clientWaitsFrom: 1 },
  { transactionalId: string, ...producer, partitions: partitionList },
  partitionErrors,
);

export const AddOffsetsToTxn = api(
  { key: 25, name: 'AddOffsetsToTxn', versions: [0, 1], clientWaitsFrom: 1 },
  { transactionalId: string, ...producer, group: string },
  { throttleMs: int32, error: int16 },
);

/** Version 3 is the first that names the member, and so can fence a copy that was replaced. */
export const TxnOffsetCommit = api(
  { key: 28, name: 'TxnOffsetCommit', versions: [3, 3], flexibleFrom: 3 },
  {
    transactionalId: string,
    group: string,
    ...producer,
    generation: int32,
    memberId: string,
    instanceId: nullableString,
    offsets: perPartition({ offset: int64, leaderEpoch: int32, metadata: string }),
  },
  partitionErrors,
);

export const EndTxn = api(
  { key: 26, name: 'EndTxn', versions: [0, 1], clientWaitsFrom: 1 },
  { transactionalId: string, ...producer, commit: always(bool, true) },
  { throttleMs: int32, error: int16 },
);
