// Sticky, cooperative assignment: as few partitions as possible move, and one that moves belongs to
// nobody for a generation, in which its old owner finishes with it.
import { getOrAdd } from '../../base/collections';
import { nameOf, type TopicPartition } from '../partitions';

export interface Subscriber {
  readonly memberId: string;
  readonly topics: readonly string[];
  readonly owned: readonly TopicPartition[];
  /** The generation in which it got what it owns. */
  readonly generation: number;
}

class Share {
  readonly byTopic: Map<string, TopicPartition[]>;
  size = 0;

  constructor(readonly member: Subscriber) {
    this.byTopic = new Map(member.topics.map((topic) => [topic, []]));
  }

  countOf(topic: string): number {
    return this.byTopic.get(topic)?.length ?? 0;
  }

  add(place: TopicPartition): void {
    getOrAdd(this.byTopic, place.topic, () => []).push(place);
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
  const shares = members.map((member) => new Share(member));
  const owners = new Map<string, Share>();
  for (const share of shares.toSorted((a, b) => a.member.generation - b.member.generation)) {
    for (const place of share.member.owned) owners.set(nameOf(place), share);
  }

  const free = partitions.filter((place) => {
    const owner = owners.get(nameOf(place));
    if (!owner?.byTopic.has(place.topic)) return true;
    owner.add(place);
    return false;
  });
  for (const place of free) {
    const takers = shares.filter(({ byTopic }) => byTopic.has(place.topic));
    takers.sort((a, b) => a.size - b.size || a.countOf(place.topic) - b.countOf(place.topic))[0]?.add(place);
  }
  while (moveOne(shares));

  return new Map(
    shares.map((share) => [
      share.member.memberId,
      [...share.byTopic.values()].flat().filter((place) => (owners.get(nameOf(place)) ?? share) === share),
    ]),
  );
}

/** From the fullest share to the emptiest that can take from it, of the topic in which they differ most. */
function moveOne(shares: readonly Share[]): boolean {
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
