// Polls the brokers for the partitions' end offsets, and for partitions that no member of the group owns.
import { TidemillError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../../kafka/cluster';
import { Coordinator } from '../../kafka/coordinator';
import type { Membership } from '../../kafka/group/membership';
import { GroupOffsets } from '../../kafka/group/offsets';
import { ownedPartitions } from '../../kafka/group/ownership';
import { streamOffsets, type OffsetSpec } from '../../kafka/list-offsets';
import { byName, nameOf, namesOf, type Position, type TopicPartition } from '../../kafka/partitions';
import type { PartitionLag, Progress } from './progress';

/** Each poll names every partition, so the interval grows with their number. */
const MS_PER_PARTITION = 10;
/** A partition has no owner for a moment whenever it moves, so a second poll must confirm it. */
const SECOND_LOOK_MS = 1000;

export class GroupMonitor {
  /** This lifetime allows no retries, since the next poll comes soon. */
  private readonly lifetime: Lifetime;
  private readonly coordinator: Coordinator;
  private readonly offsets: GroupOffsets;
  /** The partitions that any member owns. It is undefined until a poll finds the group outside a rebalance. */
  private owned?: Set<string>;

  /** A pipeline that has failed has no `membership`. */
  constructor(
    private readonly cluster: Cluster,
    group: string,
    private readonly progress: Progress,
    parent: Lifetime,
    private readonly membership?: Membership,
  ) {
    this.lifetime = parent.child(0);
    this.coordinator = new Coordinator(cluster, 'group', group, this.lifetime);
    this.offsets = new GroupOffsets(cluster, group, this.lifetime);
  }

  async run(topics: () => readonly string[], intervalMs: number): Promise<never> {
    const { membership, lifetime } = this;
    // A restarted static member causes no rebalance, so an early poll finds any partitions that it left
    // unowned.
    let pauseMs = membership ? Math.min(intervalMs, SECOND_LOOK_MS) : 0;
    for (let suspect: Membership['member']; ;) {
      await lifetime.sleep(pauseMs);
      const { member, isSettled } = membership ?? {};
      const partitions = this.cluster.partitionsOf(topics());
      const unowned = await this.look(partitions).catch(ignoreRefusal);
      pauseMs = Math.max(intervalMs, partitions.length * MS_PER_PARTITION);
      if (!unowned?.length || !isSettled || !membership?.isSettled || membership.member !== member) {
        suspect = undefined;
      } else if (suspect !== member) {
        suspect = member;
        pauseMs = SECOND_LOOK_MS;
      } else {
        lifetime.log.warn(
          { code: 'UNOWNED_PARTITIONS' },
          `no copy owns ${namesOf(unowned)}; starting a rebalance`,
        );
        membership.rejoin();
      }
    }
  }

  /** Updates the lag, and returns the partitions with no owner. Returns undefined during a rebalance. */
  private async look(partitions: readonly TopicPartition[]): Promise<TopicPartition[] | undefined> {
    const { progress } = this;
    const owned = await ownedPartitions(this.coordinator).catch(ignoreRefusal);
    this.owned = owned ?? this.owned;
    const mine = byName(this.membership?.partitions ?? []);
    const own = partitions.filter((one) => mine.has(nameOf(one)));
    const unowned = partitions.filter(
      (one) => this.owned?.has(nameOf(one)) === false && !mine.has(nameOf(one)),
    );
    const notStarted = own.filter((one) => !progress.reading.has(nameOf(one)));
    const unread = [...notStarted, ...unowned];

    const written = await this.findOffsets(own, 'written');
    const ends = await this.findOffsets([...own, ...unowned], 'latest');
    progress.sawOpenTransactions(ends, [...written.values()]);
    const committed = byName(unread.length > 0 ? await this.offsets.read(unread, false) : []);
    const firsts = await this.findOffsets(
      unread.filter((one) => !committed.has(nameOf(one))),
      'earliest',
    );
    const withLag = (partition: TopicPartition): PartitionLag => {
      const name = nameOf(partition);
      const end = ends.get(name)?.offset ?? 0;
      return { ...partition, end, committed: (committed.get(name) ?? firsts.get(name))?.offset ?? end };
    };
    progress.sawUnread(notStarted.map(withLag), unowned.map(withLag));
    return owned && unowned;
  }

  /** Leaves out the partitions whose leaders fail to answer. */
  private async findOffsets(partitions: TopicPartition[], spec: OffsetSpec): Promise<Map<string, Position>> {
    const found: Position[][] = [];
    const receive = (positions: Position[]): void => {
      found.push(positions);
      // Each leader's end offsets are recorded at once, or they would go stale while a slow broker answers.
      if (spec === 'latest') this.progress.sawEnds(positions);
    };
    await streamOffsets(this.cluster, partitions, spec, this.lifetime, { receive }).catch(ignoreRefusal);
    return byName(found.flat());
  }
}

/** The pipeline's own requests get the same errors, and report them. */
function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof TidemillError)) throw error;
  return undefined;
}
