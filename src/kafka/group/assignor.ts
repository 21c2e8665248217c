// Sticky, cooperative assignment. As few partitions as possible move. One that moves has no owner for a
// generation, during which its old owner commits and releases it.
import { getOrAdd } from '../../base/collections';
import { nameOf, type TopicPartition } from '../partitions';

export interface Subscriber {
  readonly memberId: string;
  readonly topics: readonly string[];
  readonly owned: readonly TopicPartition[];
  /** The generation in which the member was assigned `owned`. */
  readonly generation: number;
}

class MemberAssignment {
  readonly byTopic: Map<string, TopicPartition[]>;
  size = 0;

  constructor(readonly member: Subscriber) {
    this.byTopic = new Map(member.topics.map((topic) => [topic, []]));
  }

  countOf(topic: string): number {
    return this.byTopic.get(topic)?.length ?? 0;
  }

  add(topicPartition: TopicPartition): void {
    getOrAdd(this.byTopic, topicPartition.topic, () => []).push(topicPartition);
    this.size++;
  }

  takeOne(topic: string): TopicPartition {
    this.size--;
    return this.byTopic.get(topic)!.pop()!;
  }
}

export function assign(
  members: readonly Subscriber[],
  partitions: readonly TopicPartition[],
): Map<string, TopicPartition[]> {
  const shares = members.map((member) => new MemberAssignment(member));
  const owners = new Map<string, MemberAssignment>();
  for (const share of shares.toSorted((a, b) => a.member.generation - b.member.generation)) {
    for (const topicPartition of share.member.owned) owners.set(nameOf(topicPartition), share);
  }

  const free = partitions.filter((topicPartition) => {
    const owner = owners.get(nameOf(topicPartition));
    if (!owner?.byTopic.has(topicPartition.topic)) return true;
    owner.add(topicPartition);
    return false;
  });
  for (const topicPartition of free) {
    const takers = shares.filter(({ byTopic }) => byTopic.has(topicPartition.topic));
    takers
      .sort((a, b) => a.size - b.size || a.countOf(topicPartition.topic) - b.countOf(topicPartition.topic))[0]
      ?.add(topicPartition);
  }
  while (moveOne(shares));

  return new Map(
    shares.map((share) => [
      share.member.memberId,
      [...share.byTopic.values()]
        .flat()
        .filter((topicPartition) => (owners.get(nameOf(topicPartition)) ?? share) === share),
    ]),
  );
}

/**
 * Moves a partition from the most loaded member to the least loaded one that subscribes to its topic. It
 * picks the topic in which their counts differ most, and returns false if the assignment is balanced.
 */
function moveOne(shares: readonly MemberAssignment[]): boolean {
  const bySize = shares.toSorted((a, b) => a.size - b.size);
  for (const giver of bySize.toReversed()) {
    for (const taker of bySize) {
      if (giver.size - taker.size < 2) break;
      const excess = (topic: string): number => giver.countOf(topic) - taker.countOf(topic);
      const [topic] = taker.member.topics
        .filter((one) => giver.countOf(one) > 0)
        .sort((a, b) => excess(b) - excess(a));
      if (topic === undefined) continue;
      taker.add(giver.takeOne(topic));
      return true;
    }
  }
  return false;
}
