// How a request and its response are declared. The declarations are in messages/, with fields in wire order.
import { groupBy } from '../../base/collections';
import type { TopicPartition } from '../partitions';
import { array, int32, string, struct, structs } from './fields';
import type { Field, Shape, StructOf, ValueOf } from './fields';

export interface ApiName {
  readonly key: number;
  readonly name: string;
  /** The versions that this client supports. It uses the highest that the broker supports too. */
  readonly versions: readonly [lowest: number, highest: number];
}

export interface Api<Request, Response> extends ApiName {
  readonly flexibleFrom: number;
  /** From this version on, a broker that throttles answers at once, and the client must wait (KIP-219). */
  readonly clientWaitsFrom: number;
  readonly request: Field<Request>;
  readonly response: Field<Response>;
}

export type RequestOf<A extends Api<unknown, unknown>> = ValueOf<A['request']>;
export type ResponseOf<A extends Api<unknown, unknown>> = ValueOf<A['response']>;

export function api<Q extends Shape, R extends Shape>(
  head: ApiName & { flexibleFrom?: number; clientWaitsFrom?: number },
  request: Q,
  response: R,
): Api<StructOf<Q>, StructOf<R>> {
  const defaults = { flexibleFrom: Infinity, clientWaitsFrom: 0 };
  return { ...defaults, ...head, request: struct(request), response: struct(response) };
}

/** Kafka nests partitions under their topics. Here they are one flat list, and each item names its topic. */
export function flattened<Head extends Shape, Item>(
  head: Head,
  item: Field<Item>,
): Field<readonly (StructOf<Head> & Item)[]> {
  type Flat = StructOf<Head> & Item & { topic: string };
  const topics = structs({ ...head, items: array(item) }) as Field<unknown> as Field<{ items: Item[] }[]>;
  return {
    write(writer, all) {
      const groups = groupBy(all as Flat[], ({ topic }) => topic).values();
      topics.write(
        writer,
        Array.from(groups, (items) => ({ ...items[0], items })),
      );
    },
    read: (reader) =>
      topics
        .read(reader)
        .flatMap(({ items, ...topic }) => items.map((one) => ({ ...one, ...topic }) as Flat)),
  };
}

export function perPartition<S extends Shape>(shape: S): Field<readonly (TopicPartition & StructOf<S>)[]> {
  const item = struct({ partition: int32, ...shape }) as Field<unknown>;
  return flattened({ topic: string }, item as Field<{ partition: number } & StructOf<S>>);
}

/** A partition that is only its number on the wire, with no struct around it. */
export const partitionNumber: Field<{ readonly partition: number }> = {
  write: (writer, { partition }) => int32.write(writer, partition),
  read: (reader) => ({ partition: int32.read(reader) }),
};

export const partitionList: Field<readonly TopicPartition[]> = flattened({ topic: string }, partitionNumber);
