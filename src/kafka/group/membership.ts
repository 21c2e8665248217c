// One member of a consumer group. It joins and sends heartbeats on a connection of its own, whatever
// the rest of the pipeline is waiting for.
import { Signal } from '../../base/async';
import { TidemillError } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import type { Cluster } from '../cluster';
import { Coordinator, type SendToCoordinator } from '../coordinator';
import { check, hasCode, isError } from '../errors';
import { byName, nameOf, type TopicPartition } from '../partitions';
import type { ResponseOf } from '../wire/api';
import { decode, encode } from '../wire/fields';
import { Heartbeat, JoinGroup, LeaveGroup, SyncGroup } from '../wire/messages/groups';
import { assign } from './assignor';
import { assignment, PROTOCOL_NAME, subscription, type Assignment } from './protocol';

export interface GroupConfig {
  readonly group: string;
  readonly instanceId: string | null;
  readonly sessionTimeoutMs: number;
}

export interface Member {
  readonly generation: number;
  readonly memberId: string;
  readonly instanceId: string | null;
}

export interface GroupListener {
  topics(): readonly string[];
  /** Called after each rebalance, with the newly assigned partitions. */
  assigned(partitions: TopicPartition[]): void;
  /** The partitions go to other members once this resolves. It must never reject. */
  revoked(partitions: TopicPartition[]): Promise<void>;
  /** Called when this member was dropped from the group. Others may already own all of its partitions. */
  lost(): void;
}

const HEARTBEAT_MS = 1000;
const REBALANCE_TIMEOUT_MS = 60_000;
const STALE_GENERATION_CODES = ['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID'];

export class Membership {
  /** This member's identity in its last completed rebalance. It is unset before that, and once it is dropped. */
  member?: Member;
  private memberId = '';
  private lastJoinedGeneration = -1;
  private active = new Map<string, TopicPartition>();
  private revoking = new Map<string, TopicPartition>();
  private counts: Assignment['counts'] = [];
  private subscribed: readonly string[] = [];
  private mustJoin = true;
  private readonly changed = new Signal();
  private readonly joinWanted = new Signal();
  private readonly coordinator: Coordinator;
  private readonly action: string;

  constructor(
    private readonly cluster: Cluster,
    private readonly lifetime: Lifetime,
    private readonly config: GroupConfig,
    private readonly listener: GroupListener,
  ) {
    this.coordinator = new Coordinator(cluster, 'group', config.group, lifetime);
    this.action = `take part in the group ${config.group}`;
    lifetime.onEnd(() => this.joinWanted.notify());
  }

  get partitions(): TopicPartition[] {
    return [...this.active.values()];
  }

  /** False during a rebalance, and while this member hands partitions over. */
  get isStable(): boolean {
    return !this.mustJoin && this.revoking.size === 0;
  }

  /** Joins and sends heartbeats. It ends only by throwing, when the lifetime ends or on a fatal error. */
  async run(): Promise<never> {
    const intervalMs = Math.min(HEARTBEAT_MS, this.config.sessionTimeoutMs / 4);
    for (;;) {
      try {
        await this.coordinator.ask(this.action, (send) =>
          this.mustJoin ? this.join(send) : this.heartbeat(send),
        );
      } catch (error) {
        if (!hasCode(error, ...STALE_GENERATION_CODES)) throw error;
        this.handleStaleGeneration(error);
      }
      if (this.mustJoin) continue;
      const timer = setTimeout(() => this.joinWanted.notify(), intervalMs);
      await this.joinWanted.next();
      clearTimeout(timer);
    }
  }

  /** Starts a rebalance if the topics or their partition counts have changed since the last assignment. */
  rejoinIfTopicsChanged(): void {
    const topics = this.listener.topics();
    const counts = new Map(this.counts.map(({ topic, count }) => [topic, count]));
    const isResized = topics.some((topic) => this.cluster.partitionCount(topic) !== (counts.get(topic) ?? 0));
    if (this.member && (isResized || topics.join() !== this.subscribed.join())) this.rejoin();
  }

  /**
   * Runs `commit`, and retries it after each rebalance that makes it fail. The caller must end `lifetime`
   * when the partitions are lost.
   */
  async commitAsMember(lifetime: Lifetime, commit: (member: Member) => Promise<void>): Promise<void> {
    for (let triedMember: Member | undefined; ;) {
      if (this.member === triedMember)
        await lifetime.race(this.changed.until(() => !!this.member && this.member !== triedMember));
      lifetime.throwIfEnded();
      triedMember = this.member!;
      try {
        return await commit(triedMember);
      } catch (error) {
        if (!hasCode(error, ...STALE_GENERATION_CODES)) throw error;
        if (this.member === triedMember) this.rejoin();
      }
    }
  }

  /** A static member does not leave, so that its restart causes no rebalance. */
  async leave(lifetime: Lifetime): Promise<void> {
    const { group, instanceId } = this.config;
    if (instanceId !== null || this.memberId === '') return;
    const coordinator = new Coordinator(this.cluster, 'group', group, lifetime);
    await coordinator.ask('leave the group', (send) => send(LeaveGroup, { group, memberId: this.memberId }));
  }

  /** Starts a rebalance. */
  rejoin(): void {
    this.mustJoin = true;
    this.joinWanted.notify();
  }

  private async heartbeat(send: SendToCoordinator): Promise<void> {
    check(await send(Heartbeat, { group: this.config.group, ...this.member! }), this.action);
  }

  private handleStaleGeneration(error: unknown): void {
    this.mustJoin = true;
    if (!hasCode(error, 'UNKNOWN_MEMBER_ID')) return;
    this.memberId = '';
    this.loseAllPartitions();
  }

  private loseAllPartitions(): void {
    const hadAny = this.active.size + this.revoking.size > 0;
    this.member = undefined;
    this.active = new Map();
    this.revoking = new Map();
    if (hadAny) this.listener.lost();
  }

  private async join(send: SendToCoordinator): Promise<void> {
    const { group, instanceId } = this.config;
    const claimed = [...this.active.values(), ...this.revoking.values()];
    this.subscribed = this.listener.topics();
    const claim = { topics: this.subscribed, owned: claimed, generation: this.member?.generation ?? -1 };
    const protocols = [{ name: PROTOCOL_NAME, subscription: encode(subscription, claim) }];
    const request = {
      ...this.config,
      rebalanceTimeoutMs: REBALANCE_TIMEOUT_MS,
      memberId: this.memberId,
      protocols,
    };
    const joined = await send(JoinGroup, request, REBALANCE_TIMEOUT_MS);
    if (joined.memberId !== '') this.memberId = joined.memberId;
    if (isError(joined.error, 'MEMBER_ID_REQUIRED')) return;
    this.checkProtocol(joined);
    check(joined, this.action);
    // If this member missed a generation, another may have owned its partitions meanwhile.
    if (joined.generation > this.lastJoinedGeneration + 1) this.loseAllPartitions();
    this.lastJoinedGeneration = joined.generation;

    const member = { generation: joined.generation, memberId: joined.memberId, instanceId };
    const assignments = joined.leader === joined.memberId ? await this.assignPartitions(joined.members) : [];
    const synced = await send(SyncGroup, { group, ...member, assignments }, REBALANCE_TIMEOUT_MS);
    check(synced, this.action);
    // Partitions that were released during this rebalance can only be reassigned by another one.
    this.mustJoin = claimed.length > this.active.size + this.revoking.size;
    this.member = member;
    this.applyAssignment(
      synced.assignment.length > 0 ? decode(assignment, synced.assignment) : { partitions: [], counts: [] },
    );
    this.changed.notify();
  }

  private checkProtocol({ error, leader }: ResponseOf<typeof JoinGroup>): void {
    const refuse = (members: string): never => {
      const advice = 'a pipeline needs a group of its own, so give it another name';
      throw new TidemillError('INCONSISTENT_GROUP_PROTOCOL', `cannot ${this.action}: ${members}; ${advice}`);
    };
    if (isError(error, 'INCONSISTENT_GROUP_PROTOCOL', 'GROUP_ID_NOT_FOUND'))
      refuse("it is another application's, with another group protocol");
    // There the broker assigns the partitions, so the group has no leader.
    if (error === 0 && leader === '')
      refuse('it has members that use the consumer group protocol of KIP-848 (group.protocol=consumer)');
  }

  private async assignPartitions(
    joined: ResponseOf<typeof JoinGroup>['members'],
  ): Promise<{ memberId: string; assignment: Buffer }[]> {
    const members = joined.map(({ memberId, subscription: encoded }) => ({
      memberId,
      ...decode(subscription, encoded),
    }));
    const topics = [...new Set(members.flatMap((member) => member.topics))];
    await this.cluster.watch(topics);
    const counts = topics.map((topic) => ({ topic, count: this.cluster.partitionCount(topic) }));
    return Array.from(assign(members, this.cluster.partitionsOf(topics)), ([memberId, partitions]) => ({
      memberId,
      assignment: encode(assignment, { partitions, counts }),
    }));
  }

  private applyAssignment({ partitions, counts }: Assignment): void {
    const { active, revoking } = this;
    // A static member that restarts gets its old assignment back, even if its subscription has changed.
    const granted = byName(partitions.filter(({ topic }) => this.subscribed.includes(topic)));
    const added = [...granted.values()].filter(
      (topicPartition) => !active.has(nameOf(topicPartition)) && !revoking.has(nameOf(topicPartition)),
    );
    const revoked = [...active.values()].filter((topicPartition) => !granted.has(nameOf(topicPartition)));
    this.counts = counts;
    for (const topicPartition of added) active.set(nameOf(topicPartition), topicPartition);
    for (const topicPartition of revoked) {
      active.delete(nameOf(topicPartition));
      revoking.set(nameOf(topicPartition), topicPartition);
    }
    this.listener.assigned(added);
    if (granted.size < partitions.length) this.rejoin();
    if (revoked.length === 0) return;
    void this.listener.revoked(revoked).then(() => {
      for (const topicPartition of revoked) revoking.delete(nameOf(topicPartition));
      this.rejoin();
    });
  }
}
