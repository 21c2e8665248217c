import { ClusterMetadata, type MetadataAnswer } from '../../../src/kafka/metadata';

interface View {
  id?: string;
  leader?: number;
  epoch?: number;
  partitions?: number;
}

/** One broker's answer about the topic `t`, which it lacks if there is no view. */
function answer(brokers: number[], view?: View): MetadataAnswer {
  const { id = 'old', leader = 1, epoch = 0, partitions = 1 } = view ?? {};
  const partition = (index: number) => ({
    partition: index,
    leader,
    leaderEpoch: epoch,
    replicas: [],
    inSync: [],
  });
  const topic = view
    ? { error: 0, id, partitions: Array.from({ length: partitions }, (_, index) => partition(index)) }
    : { error: 3, id: '', partitions: [] };
  return {
    controller: 1,
    brokers: brokers.map((broker) => ({ id: broker, host: 'b', port: broker, rack: null })),
    topics: [{ topic: 't', ...topic }],
  } as unknown as MetadataAnswer;
}

function knowing(view: View) {
  const events: string[] = [];
  const metadata = new ClusterMetadata({
    topicChanged: (topic) => events.push(`${topic} changed`),
    brokerLeft: ({ port }) => events.push(`${port} left`),
  });
  metadata.merge(answer([1, 2, 3], view));
  return { metadata, events };
}

const fromAll = (view?: View) => [1, 2, 3].map((brokerId) => ({ brokerId, answer: answer([1, 2, 3], view) }));

test('an older leader epoch does not replace a newer one', () => {
  const { metadata } = knowing({ leader: 2, epoch: 5 });
  expect(metadata.merge(answer([1, 2, 3], { leader: 1, epoch: 4 }))).toEqual(['t']);
  expect(metadata.topic('t')!.partitions[0].leader).toBe(2);
  expect(metadata.merge(answer([1, 2, 3], { leader: 3, epoch: 6 }))).toEqual([]);
  expect(metadata.topic('t')!.partitions[0].leader).toBe(3);
});

test('a topic is deleted only when all brokers have lacked it for a second', () => {
  const { metadata, events } = knowing({});
  expect(metadata.merge(answer([1, 2, 3]))).toEqual(['t']);
  expect(metadata.mergeConsensus(['t'], fromAll(), 0)).toEqual(['t']);
  expect(metadata.mergeConsensus(['t'], [...fromAll().slice(1), fromAll({})[0]], 5000)).toEqual(['t']);
  expect(metadata.mergeConsensus(['t'], fromAll(), 6000)).toEqual(['t']);
  expect(events).toEqual([]);
  expect(metadata.mergeConsensus(['t'], fromAll(), 7000)).toEqual([]);
  expect([metadata.topic('t'), events]).toEqual([undefined, ['t changed']]);
});

test('a broker that the others no longer list has no say, also when it alone answers', () => {
  const { metadata, events } = knowing({});
  const cutOff = { brokerId: 1, answer: answer([1, 2, 3], { id: 'old' }) };
  const connected = [2, 3].map((brokerId) => ({ brokerId, answer: answer([2, 3], { id: 'new' }) }));
  expect(metadata.mergeConsensus(['t'], [cutOff, ...connected])).toEqual([]);
  expect([metadata.topic('t')!.id, events]).toEqual(['new', ['1 left', 't changed']]);
  expect(metadata.mergeConsensus(['t'], [cutOff])).toEqual(['t']);
  expect(metadata.topic('t')!.id).toBe('new');
});

test.each([
  { epoch: 0, partitions: 2 },
  { epoch: 3, partitions: 1 },
])('without topic ids, a step back to %o on all brokers is a new topic', (view) => {
  const { metadata, events } = knowing({ id: '', epoch: 3, partitions: 2 });
  const before = metadata.topic('t');
  for (const now of [0, 1000]) metadata.mergeConsensus(['t'], fromAll({ ...view, id: '' }), now);
  expect(metadata.topic('t')).not.toBe(before);
  expect(events).toEqual(['t changed']);
});

test('a topic that gains an id in an upgrade is the same topic', () => {
  const { metadata, events } = knowing({ id: '' });
  expect(metadata.merge(answer([1, 2, 3], { id: 'given' }))).toEqual([]);
  expect([metadata.topic('t')!.id, events]).toEqual(['given', []]);
});
