// The header of a record batch in message format 2.
import { crc32c } from '@node-rs/crc32';

/** The byte position of each field in a batch. */
export const AT = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

/** The bytes that a batch's own length does not count. */
export const LENGTH_OVERHEAD = 12;
export const MAGIC = 2;

export const FLAG = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 } as const;

export interface ProducerId {
  readonly producerId: bigint;
  readonly epoch: number;
}

export function checksum(bytes: Buffer, start: number, end: number): number {
  return crc32c(bytes.subarray(start + AT.attributes, end));
}

export function recordCount(batch: Buffer): number {
  return batch.readInt32BE(AT.count);
}

export function isCompressed(batch: Buffer): boolean {
  return (batch.readInt16BE(AT.attributes) & FLAG.codec) !== 0;
}

export function firstTimestamp(batch: Buffer): number {
  return Number(batch.readBigInt64BE(AT.baseTimestamp));
}

/** Fills in the producer id, epoch, sequence number and checksum, which are known only when the batch is first sent. */
export function setProducerState(
  batch: Buffer,
  id: ProducerId,
  sequence: number,
  isTransactional: boolean,
): void {
  if (isTransactional) batch[AT.attributes + 1] |= FLAG.transactional;
  batch.writeBigInt64BE(id.producerId, AT.producerId);
  batch.writeInt16BE(id.epoch, AT.producerEpoch);
  batch.writeInt32BE(sequence, AT.baseSequence);
  batch.writeUInt32BE(checksum(batch, 0, batch.length), AT.crc);
}

/** Sequence numbers wrap to 0 after 2^31 - 1. */
export function sequenceAfter(sequence: number, count: number): number {
  return (sequence + count) % 2 ** 31;
}
