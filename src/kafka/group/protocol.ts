// What members tell each other through the coordinator. It is Kafka's consumer protocol, so Kafka's
// tools can show the group.
import { partitionList } from '../wire/api';
import { always, array, bytes, decode, encode, int16, int32, string, struct, structs } from '../wire/fields';
import type { Field, ValueOf } from '../wire/fields';

/** Copies of different releases must agree on this name to share a group, so it must never change. */
export const PROTOCOL_NAME = 'tidemill-cooperative-sticky';

const version = always(int16, 2);

export const subscription = struct({
  version,
  topics: array(string),
  userData: always(bytes, Buffer.alloc(0)),
  owned: partitionList,
  generation: int32,
});

export const assignment = struct({
  version,
  partitions: partitionList,
  /** The user data holds the partition counts that the leader used, so that any member can see when they change. */
  counts: nestedInBytes(structs({ topic: string, count: int32 })),
});

/** The first fields of an assignment, which are the same for every assignor. */
export const assignedPartitions = struct({ version, partitions: partitionList });

export type Assignment = ValueOf<typeof assignment>;

function nestedInBytes<T>(field: Field<T>): Field<T> {
  return {
    write: (writer, value) => bytes.write(writer, encode(field, value)),
    read: (reader) => decode(field, bytes.read(reader)),
  };
}
