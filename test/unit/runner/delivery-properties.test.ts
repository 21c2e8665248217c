// The runner's ordering, commits and rewinds, on a simulated broker and clock, with every delay and fault drawn from a seed.
import { BufferPool } from '../../../src/base/buffer-pool';
import { SILENT } from '../../../src/base/log';
import { loadPipeline } from '../../../src/config/load';
import { objectSource } from '../../../src/config/source';
import type { Pool } from '../../../src/runner/pool';
import { Runner } from '../../../src/runner/runner';
import type { Task } from '../../../src/runner/task';
import { compiledJob } from '../../../src/runner/thread/compiled-job';
import { RecordLoop } from '../../../src/runner/thread/record-loop';
import { cleanUp } from '../../rig/processes';
import { avroType, record } from '../../support/avro';
import { folderWith } from '../../support/cli';
import { Random, times } from '../../support/random';
import { SimulatedKafka } from '../../support/simulated-kafka';

jest.mock('../../../src/kafka/wire/connection-pool', () => ({
  ConnectionPool: jest.requireActual('../../support/simulated-kafka').SimulatedConnections,
}));

const SCHEMA = record('Event', { id: 'int', text: 'string' });
const type = avroType(SCHEMA);
const folder = folderWith({ 'event.avsc': SCHEMA });
const PARTITIONS = 3;
const SEEDS = times(25, (i) => i + 1);

const isFiltered = (id: number) => id % 7 === 0;
const isBad = (id: number) => !isFiltered(id) && id % 31 === 0;
const isGood = (id: number) => !isFiltered(id) && !isBad(id);
const STEPS = [{ where: 'id % 7 != 0' }, { where: '1 / (id % 31) > 0' }];

/** Memory that is released is spoiled, so that any later use of it shows. */
class SpoilingBufferPool extends BufferPool {
  override release(bytes: Uint8Array) {
    new Uint8Array(bytes.buffer).fill(0xff);
    super.release(bytes);
  }
}

/** The real record loop, on threads that finish in any order. */
function simulatedPool(random: Random) {
  return {
    buffers: new SpoilingBufferPool(),
    fetchesInFlight: 0,
    get hasCapacity() {
      return this.fetchesInFlight < 5;
    },
    warmUp() {},
    async run(task: Task) {
      await new Promise((resolve) => setTimeout(resolve, random.pick([0, 5, 200])));
      const job = await compiledJob(task.job);
      job.updateSchemas(task.schemas);
      return new RecordLoop(job, task).run();
    },
  } as unknown as Pool;
}

class Simulation {
  readonly random: Random;
  readonly kafka: SimulatedKafka;
  /** The ids in each input partition. */
  readonly input: number[][] = times(PARTITIONS, () => []);
  /** Ids that were behind a committed offset, and not yet visible in their topic. */
  readonly committedTooEarly: number[] = [];
  private starts = 0;

  constructor(
    seed: number,
    readonly delivery: string,
  ) {
    const random = new Random(seed);
    this.random = random;
    jest.spyOn(Math, 'random').mockImplementation(() => random.next());
    this.kafka = new SimulatedKafka(random);
    for (const topic of ['in', 'out', 'dead']) this.kafka.createTopic(topic, PARTITIONS);
    for (let id = 1; id < 600;) {
      const partition = random.int(0, PARTITIONS - 1);
      const ids = times(random.int(1, 30), () => id++);
      const valueOf = (one: number) => type.toBuffer({ id: one, text: 'x'.repeat(random.int(0, 400)) });
      this.input[partition].push(...ids);
      this.kafka.append(
        'in',
        partition,
        ids.map((one) => ({ key: Buffer.from('k'), value: valueOf(one) })),
      );
    }
    this.kafka.onCommit = () => {
      const visible = new Set([...this.ids('out'), ...this.ids('dead')].flat());
      this.committedTooEarly.push(
        ...this.committedIds()
          .flat()
          .filter((id) => !isFiltered(id) && !visible.has(id)),
      );
    };
  }

  ids(topic: string) {
    // The id comes first, so the rest need not be decoded.
    return this.kafka.visible(topic).map((values) => values.map((value) => ID.decode(value).value as number));
  }

  committedIds() {
    return this.input.map((ids, partition) => ids.slice(0, this.kafka.committed.get(`in-${partition}`) ?? 0));
  }

  get isDone() {
    return this.committedIds().flat().length === this.input.flat().length;
  }

  start(onError: unknown = { deadLetter: 'dead' }) {
    const kafka = {
      brokers: 'simulated:1',
      clientId: `run-${++this.starts}`,
      instanceId: 'only',
      commitIntervalMs: 100,
    };
    const settings = {
      name: 'p',
      kafka,
      registry: { schema: 'event.avsc' },
      input: 'in',
      output: 'out',
      steps: STEPS,
    };
    const pipeline = loadPipeline(objectSource({ ...settings, delivery: this.delivery, onError }, folder));
    const runner = new Runner(pipeline, { pool: simulatedPool(this.random), log: SILENT });
    runner.finished.catch(() => {});
    return runner;
  }

  async until(condition: () => boolean) {
    for (let waitedMs = 0; !condition(); waitedMs += 50) {
      if (waitedMs > 1_000_000) throw new Error('The simulation makes no progress');
      await jest.advanceTimersByTimeAsync(50);
    }
  }

  async stop(runner: Runner) {
    runner.stop().catch(() => {});
    await this.until(() => runner.phase === 'stopped' || runner.phase === 'failed');
  }

  async runToEnd(runner: Runner) {
    await this.until(() => this.isDone || runner.phase === 'failed');
    await this.stop(runner);
    expect(runner.failure).toBeUndefined();
  }

  expectEach(copiesOf: (ids: number[]) => number[]) {
    expect(this.committedTooEarly).toEqual([]);
    expect(this.ids('out').map(copiesOf)).toEqual(this.input.map((ids) => ids.filter(isGood)));
    expect(this.ids('dead').map(copiesOf)).toEqual(this.input.map((ids) => ids.filter(isBad)));
  }
}

const ID = avroType('int');
const allCopies = (ids: number[]) => ids;
const firstCopies = (ids: number[]) => [...new Set(ids)];

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick'] }));
afterEach(() => {
  jest.clearAllTimers();
  jest.useRealTimers();
  jest.restoreAllMocks();
});
afterAll(cleanUp);

describe.each(['at-least-once', 'exactly-once'])('%s', (delivery) => {
  test('through faults, kills and a lowered limit, order holds and no offset is committed before its records', async () => {
    const injected = new Set<string>();
    let rewinds = 0;
    for (const seed of SEEDS) {
      const simulation = new Simulation(seed, delivery);
      const { kafka, random } = simulation;
      kafka.faultChance = 0.03;
      let runner = simulation.start();
      for (const event of random.shuffled(['kill', 'kill', 'lower the limit'])) {
        await jest.advanceTimersByTimeAsync(random.int(0, 1200));
        if (event !== 'kill') {
          kafka.maxMessageBytes = 2000;
          continue;
        }
        kafka.dead.add(runner.pipeline.kafka.clientId);
        rewinds += runner.stats.restarts;
        // What it had already sent still arrives.
        await jest.advanceTimersByTimeAsync(50);
        runner = simulation.start();
      }
      await simulation.runToEnd(runner);
      simulation.expectEach(delivery === 'exactly-once' ? allCopies : firstCopies);
      for (const fault of Object.keys(kafka.injected)) injected.add(fault);
      rewinds += runner.stats.restarts;
      jest.clearAllTimers();
    }
    expect([...injected]).toEqual(
      expect.arrayContaining(['a lost answer to Produce', 'a leader that has moved', 'a quota']),
    );
    expect(injected.has('a lost answer to EndTxn')).toBe(delivery === 'exactly-once');
    expect(rewinds).toBeGreaterThan(0);
  });

  test('a stop at any moment repeats nothing, and the runs together count each record once', async () => {
    for (const seed of SEEDS) {
      const simulation = new Simulation(seed, delivery);
      const first = simulation.start();
      await jest.advanceTimersByTimeAsync(simulation.random.int(0, 1500));
      await simulation.stop(first);
      const second = simulation.start();
      await simulation.runToEnd(second);
      simulation.expectEach(allCopies);
      expect(first.stats.counts.written + second.stats.counts.written).toBe(
        simulation.input.flat().filter(isGood).length,
      );
    }
  });

  test('a bad record stops the job with all before it committed, and nothing after it written', async () => {
    for (const seed of SEEDS) {
      const simulation = new Simulation(seed, delivery);
      const runner = simulation.start('fail');
      await simulation.until(() => runner.phase === 'failed');
      const { partition, offset } = runner.stats.failures[0];
      expect(offset).toBe(simulation.input[partition].findIndex(isBad));
      expect(simulation.kafka.committed.get(`in-${partition}`)).toBe(offset);
      expect(simulation.ids('out')).toEqual(simulation.committedIds().map((ids) => ids.filter(isGood)));
    }
  });
});
