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

  removeOne(topic: string): TopicPartition {
    this.size--;
    return this.byTopic.get(topic)!.pop()!;
  }
}

export function assign(
  members: readonly Subscriber[],
  partitions: readonly TopicPartition[],
): Map<string, TopicPartition[]> {
  const assignments = members.map((member) => new MemberAssignment(member));
  const owners = new Map<string, MemberAssignment>();
  for (const assignment of assignments.toSorted((a, b) => a.member.generation - b.member.generation)) {
    for (const topicPartition of assignment.member.owned) owners.set(nameOf(topicPartition), assignment);
  }

  const unassigned = partitions.filter((topicPartition) => {
    const owner = owners.get(nameOf(topicPartition));
    if (!owner?.byTopic.has(topicPartition.topic)) return true;
    owner.add(topicPartition);
    return false;
  });
  for (const topicPartition of unassigned) {
    const subscribers = assignments.filter(({ byTopic }) => byTopic.has(topicPartition.topic));
    subscribers
      .sort((a, b) => a.size - b.size || a.countOf(topicPartition.topic) - b.countOf(topicPartition.topic))[0]
      ?.add(topicPartition);
  }
  while (moveOnePartition(assignments));

  return new Map(
    assignments.map((assignment) => [
      assignment.member.memberId,
      [...assignment.byTopic.values()]
        .flat()
        .filter((topicPartition) => (owners.get(nameOf(topicPartition)) ?? assignment) === assignment),
    ]),
  );
}

/**
 * Moves a partition from the most loaded member to the least loaded one that subscribes to its topic. It
 * picks the topic in which their counts differ most, and returns false if the assignment is balanced.
 */
function moveOnePartition(assignments: readonly MemberAssignment[]): boolean {
  const bySize = assignments.toSorted((a, b) => a.size - b.size);
  for (const giver of bySize.toReversed()) {
    for (const taker of bySize) {
      if (giver.size - taker.size < 2) break;
      const excess = (topic: string): number => giver.countOf(topic) - taker.countOf(topic);
      const [topic] = taker.member.topics
        .filter((one) => giver.countOf(one) > 0)
        .sort((a, b) => excess(b) - excess(a));
      if (topic === undefined) continue;
      taker.add(giver.removeOne(topic));
      return true;
    }
  }
  return false;
}
