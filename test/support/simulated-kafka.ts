// One broker in memory, in place of the connections. It lets a seed choose every delay and every fault, which a
// real broker does not. What real brokers do is tested in test/integration and test/faults.
import { RetriableError, type Lifetime } from '../../src/base/lifetime';
import { recordCount, setProducerState } from '../../src/kafka/records/batch';
import { BatchBuilder } from '../../src/kafka/records/builder';
import { RecordCursor } from '../../src/kafka/records/reader';
import { BrokerVersions } from '../../src/kafka/wire/versions';
import { times, type Random } from './random';

const ERROR = { notLeader: 6, tooLarge: 10, outOfOrderSequence: 45, producerFenced: 90 };
const BROKER = { id: 1, host: 'simulated', port: 1, rack: null };

interface StoredBatch {
  bytes: Buffer;
  baseOffset: number;
  transaction?: Transaction;
}

interface Transaction {
  state: 'open' | 'committed' | 'aborted';
  offsets: { topic: string; partition: number; offset: number }[];
}

export class SimulatedKafka {
  static current: SimulatedKafka;
  readonly committed = new Map<string, number>();
  /** How many of each kind of fault were injected. */
  readonly injected: Record<string, number> = {};
  faultChance = 0;
  maxMessageBytes = 1_000_000;
  onCommit = () => {};
  /** Clients that were killed. Their requests go nowhere. */
  readonly dead = new Set<string>();
  private readonly logs = new Map<string, StoredBatch[][]>();
  private readonly lastBatches = new Map<string, { sequence: number; count: number }>();
  private producers = 0;
  private epoch = 0;
  private generation = 0;
  private transaction?: Transaction;

  constructor(private readonly random: Random) {
    SimulatedKafka.current = this;
  }

  createTopic(topic: string, partitions: number) {
    this.logs.set(
      topic,
      times(partitions, () => []),
    );
  }

  append(topic: string, partition: number, records: { key: Buffer; value: Buffer }[]) {
    const builder = new BatchBuilder();
    for (const { key, value } of records) builder.add(Date.now(), key, value);
    const bytes = builder.finish(Buffer.alloc);
    setProducerState(bytes, { producerId: -1n, epoch: -1 }, -1, false);
    this.store(topic, partition, bytes);
  }

  /** The values that a read_committed consumer would get, by partition. */
  visible(topic: string) {
    return this.logs.get(topic)!.map((log) =>
      log
        .filter(({ transaction }) => !transaction || transaction.state === 'committed')
        .flatMap(({ bytes }) => {
          const cursor = new RecordCursor(bytes);
          const values: Buffer[] = [];
          cursor.open({ start: 0, end: bytes.length, from: 0, to: Infinity, aborted: [] });
          while (cursor.next()) values.push(cursor.value()!);
          return values;
        }),
    );
  }

  /** A request can be lost on its way, and so can its answer. */
  async exchange(clientId: string, api: string, request, allocate = Buffer.allocUnsafe) {
    const travel = async (fault: string) => {
      await new Promise((resolve) => this.dead.has(clientId) || setTimeout(resolve, this.random.int(0, 20)));
      if (this.injects(fault)) throw new RetriableError('CONNECTION_LOST', fault);
    };
    await travel('a lost request');
    const response = { error: 0, pauseMs: 0, ...(await this[api](request, allocate)) };
    await travel(api === 'EndTxn' || api === 'Produce' ? `a lost answer to ${api}` : 'a lost answer');
    return response;
  }

  private injects(fault: string) {
    if (!this.random.chance(this.faultChance)) return false;
    this.injected[fault] = (this.injected[fault] ?? 0) + 1;
    return true;
  }

  private endOf(topic: string, partition: number) {
    const last = this.logs.get(topic)![partition].at(-1);
    return last ? last.baseOffset + recordCount(last.bytes) : 0;
  }

  private store(topic: string, partition: number, batch: Buffer, transaction?: Transaction) {
    const bytes = Buffer.from(batch);
    const baseOffset = this.endOf(topic, partition);
    bytes.writeBigInt64BE(BigInt(baseOffset));
    this.logs.get(topic)![partition].push({ bytes, baseOffset, transaction });
  }

  private commit(offsets: Transaction['offsets']) {
    for (const { topic, partition, offset } of offsets) this.committed.set(`${topic}-${partition}`, offset);
    this.onCommit();
  }

  /** Runs a transactional request, unless its epoch is fenced. */
  private inTransaction(epoch: number, act: (transaction: Transaction) => void = () => {}) {
    if (this.transaction && this.injects('a transaction that times out')) this.abort();
    if (epoch !== this.epoch) return ERROR.producerFenced;
    act((this.transaction ??= { state: 'open', offsets: [] }));
    return 0;
  }

  private abort() {
    if (this.transaction) this.transaction.state = 'aborted';
    this.transaction = undefined;
    this.epoch++;
  }

  private write({ topic, partition, records }, isTransactional: boolean) {
    const epoch = records.readInt16BE(51);
    const sequence = records.readInt32BE(53);
    const producer = `${records.readBigInt64BE(43)}/${epoch}/${topic}-${partition}`;
    const last = this.lastBatches.get(producer);
    if (this.injects('a leader that has moved')) return ERROR.notLeader;
    if (records.length > this.maxMessageBytes) return ERROR.tooLarge;
    if (last?.sequence === sequence && last.count === recordCount(records)) return 0;
    if (last && sequence !== last.sequence + last.count) return ERROR.outOfOrderSequence;
    const append = (transaction?: Transaction) => {
      this.lastBatches.set(producer, { sequence, count: recordCount(records) });
      this.store(topic, partition, records, transaction);
    };
    if (isTransactional) return this.inTransaction(epoch, append);
    append();
    return 0;
  }

  // The requests, under their names in the protocol.

  Metadata({ topics }) {
    const partitionsOf = (topic: string) =>
      this.logs
        .get(topic)!
        .map((_, partition) => ({ partition, leader: 1, leaderEpoch: -1, replicas: [1], inSync: [1] }));
    const found = topics.map(({ topic }) => ({ error: 0, topic, id: '', partitions: partitionsOf(topic) }));
    return { brokers: [BROKER], clusterId: 'simulated', controller: 1, topics: found };
  }

  DescribeConfigs() {
    return {
      resources: [{ error: 0, configs: [{ name: 'max.message.bytes', value: `${this.maxMessageBytes}` }] }],
    };
  }

  ListOffsets({ partitions }) {
    const offsetOf = ({ topic, partition, timestamp }) =>
      timestamp === -2 ? 0 : this.endOf(topic, partition);
    return { partitions: partitions.map((one) => ({ ...one, error: 0, offset: offsetOf(one) })) };
  }

  async Fetch({ partitions, maxWaitMs }, allocate: (length: number) => Buffer) {
    const found: Buffer[] = partitions.map(({ topic, partition, offset }) => {
      const log = this.logs.get(topic)![partition];
      const unread = log.filter(({ bytes, baseOffset }) => baseOffset + recordCount(bytes) > offset);
      return Buffer.concat(unread.slice(0, this.random.int(1, 3)).map(({ bytes }) => bytes));
    });
    const all = Buffer.concat(found);
    if (all.length === 0) await new Promise((resolve) => setTimeout(resolve, maxWaitMs));
    const frame = allocate(all.length);
    frame.set(all);
    let at = 0;
    const answers = partitions.map((one, i) => {
      const records = frame.subarray(at, (at += found[i].length));
      return {
        ...one,
        error: 0,
        records,
        aborted: [],
        preferredReplica: -1,
        lastStable: this.endOf(one.topic, one.partition),
      };
    });
    return { sessionId: 0, frame, partitions: answers };
  }

  Produce({ transactionalId, partitions }) {
    return {
      partitions: partitions.map((one) => ({ ...one, error: this.write(one, transactionalId !== null) })),
      pauseMs: this.injects('a quota') ? this.random.int(1, 8000) : 0,
    };
  }

  InitProducerId({ transactionalId }) {
    if (transactionalId === null) return { producerId: BigInt(++this.producers), epoch: 0 };
    this.abort();
    return { producerId: 0n, epoch: this.epoch };
  }

  AddPartitionsToTxn({ epoch, partitions }) {
    const error = this.inTransaction(epoch);
    return { partitions: partitions.map((one) => ({ ...one, error })) };
  }

  AddOffsetsToTxn({ epoch }) {
    return { error: this.inTransaction(epoch) };
  }

  TxnOffsetCommit({ epoch, offsets }) {
    const error = this.inTransaction(epoch, (transaction) => transaction.offsets.push(...offsets));
    return { partitions: offsets.map((one) => ({ ...one, error })) };
  }

  EndTxn({ epoch }) {
    const error = this.inTransaction(epoch, (transaction) => {
      transaction.state = 'committed';
      this.transaction = undefined;
      this.commit(transaction.offsets);
    });
    return { error };
  }

  OffsetCommit({ offsets }) {
    this.commit(offsets);
    return { partitions: offsets.map((one) => ({ ...one, error: 0 })) };
  }

  OffsetFetch({ partitions }) {
    const offsetOf = ({ topic, partition }) => this.committed.get(`${topic}-${partition}`) ?? -1;
    return {
      partitions: partitions.map((one) => ({
        ...one,
        error: 0,
        offset: offsetOf(one),
        leaderEpoch: -1,
        metadata: '',
      })),
    };
  }

  JoinGroup({ protocols: [{ subscription }] }) {
    return {
      generation: ++this.generation,
      leader: 'only',
      memberId: 'only',
      members: [{ memberId: 'only', subscription }],
    };
  }

  SyncGroup = ({ assignments }) => assignments[0];
  FindCoordinator = () => BROKER;
  DescribeGroups = () => ({ groups: [{ error: 0, state: 'PreparingRebalance', members: [] }] });
  Heartbeat = () => ({});
  LeaveGroup = () => ({});
}

/** Stands in for `ConnectionPool`. */
export class SimulatedConnections {
  constructor(
    private readonly config: { clientId: string },
    readonly lifetime: Lifetime,
    private readonly options: { allocate?: typeof Buffer.allocUnsafe } = {},
  ) {}

  async send(_address: unknown, { name }: { name: string }, request: unknown) {
    this.lifetime.throwIfEnded();
    return this.lifetime.race(
      SimulatedKafka.current.exchange(this.config.clientId, name, request, this.options.allocate),
    );
  }

  async versionsOf() {
    return new BrokerVersions(
      BROKER,
      times(100, (key) => ({ key, min: 0, max: 100 })),
    );
  }

  retireThrottled() {}
}
