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
const RECHECK_MS = 1000;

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
    let pauseMs = membership ? Math.min(intervalMs, RECHECK_MS) : 0;
    for (let memberAtFirstSighting: Membership['member']; ;) {
      await lifetime.sleep(pauseMs);
      const { member, isStable } = membership ?? {};
      const partitions = this.cluster.partitionsOf(topics());
      const unowned = await this.poll(partitions).catch(ignoreKafkaError);
      pauseMs = Math.max(intervalMs, partitions.length * MS_PER_PARTITION);
      if (!unowned?.length || !isStable || !membership?.isStable || membership.member !== member) {
        memberAtFirstSighting = undefined;
      } else if (memberAtFirstSighting !== member) {
        memberAtFirstSighting = member;
        pauseMs = RECHECK_MS;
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
  private async poll(partitions: readonly TopicPartition[]): Promise<TopicPartition[] | undefined> {
    const { progress } = this;
    const owned = await ownedPartitions(this.coordinator).catch(ignoreKafkaError);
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
    progress.updateOpenTransactions(ends, [...written.values()]);
    const committed = byName(unread.length > 0 ? await this.offsets.read(unread, false) : []);
    const logStarts = await this.findOffsets(
      unread.filter((one) => !committed.has(nameOf(one))),
      'earliest',
    );
    const withLag = (partition: TopicPartition): PartitionLag => {
      const name = nameOf(partition);
      const end = ends.get(name)?.offset ?? 0;
      return { ...partition, end, committed: (committed.get(name) ?? logStarts.get(name))?.offset ?? end };
    };
    progress.updateIdlePartitions(notStarted.map(withLag), unowned.map(withLag));
    return owned && unowned;
  }

  /** Leaves out the partitions whose leaders fail to answer. */
  private async findOffsets(partitions: TopicPartition[], spec: OffsetSpec): Promise<Map<string, Position>> {
    const found: Position[][] = [];
    const receive = (positions: Position[]): void => {
      found.push(positions);
      // Each leader's end offsets are recorded at once, or they would go stale while a slow broker answers.
      if (spec === 'latest') this.progress.updateEndOffsets(positions);
    };
    await streamOffsets(this.cluster, partitions, spec, this.lifetime, { receive }).catch(ignoreKafkaError);
    return byName(found.flat());
  }
}

/** The pipeline's own requests get the same errors, and report them. */
function ignoreKafkaError(error: unknown): undefined {
  if (!(error instanceof TidemillError)) throw error;
  return undefined;
}
