import { divergingOffset, epochBefore, historyFrom, withBatch } from '../../../src/kafka/fetch/leader-epochs';
import { offsetMetadata, readOffsetMetadata } from '../../../src/kafka/group/offset-metadata';

// Epoch 2 was committed; then epoch 3 was read from offset 100, and epoch 5 from 120.
const history = [100, 110, 120].reduce(
  (all, offset, i) => withBatch(all, offset, [3, 3, 5][i]),
  historyFrom(2),
);

test('an offset is committed with the epoch of the record before it', () => {
  expect([100, 101, 120, 121].map((offset) => epochBefore(history, offset))).toEqual([2, 3, 3, 5]);
  expect(epochBefore(historyFrom(undefined), 7)).toBe(-1);
});

test('logs diverge where the shared epoch ends first, in either of them', () => {
  expect(divergingOffset(history, { leaderEpoch: 5, endOffset: 125 })).toBe(125);
  expect(divergingOffset(history, { leaderEpoch: 3, endOffset: 115 })).toBe(115);
  // The new leader has more of epoch 3 than the old one had, and those records were never read.
  expect(divergingOffset(history, { leaderEpoch: 3, endOffset: 140 })).toBe(120);
  expect(divergingOffset(history, { leaderEpoch: 1, endOffset: 80 })).toBe(80);
});

test("a committed topic id counts only in its own cluster, and others' metadata is ignored", () => {
  const metadata = offsetMetadata('x-Y_z', 'here');
  expect(readOffsetMetadata(metadata, 'here')).toEqual({ topicId: 'x-Y_z', isFromOtherCluster: false });
  expect(readOffsetMetadata(metadata, 'mirror').isFromOtherCluster).toBe(true);
  for (const text of ['', 'AgAAAY5k'])
    expect(readOffsetMetadata(text, 'here')).toEqual({ isFromOtherCluster: false });
});
