// Three real brokers in three racks, and a controller. Topics have Kafka's defaults: one replica and seven days.
import { startKafka } from '../rig/kafka';
import { freePort, waitFor } from '../rig/processes';
import { ControllerProxy, KafkaProxy, Proxy } from '../rig/proxy';
import { javaClientFor, Scene } from '../support/scene';

/** Slow cases and the full trials run only under `npm run test:faults`. */
export const IS_LONG = process.env.npm_lifecycle_event === 'test:faults';
/** For a test that only `npm run test:faults` has time for. */
export const slowTest = IS_LONG ? test : test.skip;
export const DELIVERIES = ['at-least-once', 'exactly-once'];

const BROKER_IDS = [1, 2, 3];
const CONTROLLER_ID = 4;
const TWO_IN_SYNC = { 'min.insync.replicas': 2 };

const BROKER_SETTINGS = {
  'process.roles': 'broker',
  'broker.heartbeat.interval.ms': 500,
  'offsets.topic.num.partitions': 3,
  'offsets.topic.replication.factor': 3,
  'transaction.state.log.num.partitions': 3,
  'transaction.state.log.replication.factor': 3,
  'log.retention.ms': 7 * 24 * 3600_000,
  'log.retention.check.interval.ms': 500,
  'log.initial.task.delay.ms': 500,
  'replica.selector.class': 'org.apache.kafka.common.replica.RackAwareReplicaSelector',
  // A quota bites within two seconds, and not eleven.
  'quota.window.num': 2,
};

const address = (port: number) => `127.0.0.1:${port}`;
const addresses = (proxies: Proxy[]) => proxies.map(({ port }) => address(port)).join();

async function behindProxy<P extends Proxy>(Kind: new (target: number) => P) {
  const port = await freePort();
  const proxy = await new Kind(port).listen();
  return { proxy, bound: address(port), advertised: address(proxy.port) };
}

type Broker = Awaited<ReturnType<typeof startKafka>>['brokers'][number];

export class FaultyCluster {
  /** Java's clients, which feed and judge the tests. They never reach a broker that is cut off or frozen. */
  readonly client;
  /** Where workers find the cluster. */
  readonly proxied: string;

  private constructor(
    readonly brokers: Broker[],
    /** Between the workers and each broker. */
    readonly proxies: KafkaProxy[],
    private readonly javaProxies: Proxy[],
    private readonly controllerProxy: ControllerProxy,
  ) {
    this.client = javaClientFor(addresses(javaProxies));
    this.proxied = addresses(proxies);
  }

  static async start() {
    const quorum = await behindProxy(ControllerProxy);
    const workers = await Promise.all(BROKER_IDS.map(() => behindProxy(KafkaProxy)));
    const java = await Promise.all(BROKER_IDS.map(() => behindProxy(Proxy)));
    const common = {
      'controller.quorum.voters': `${CONTROLLER_ID}@${quorum.advertised}`,
      'listener.security.protocol.map':
        'PLAINTEXT:PLAINTEXT,WORKERS:PLAINTEXT,JAVA:PLAINTEXT,QUORUM:PLAINTEXT',
      'broker.session.timeout.ms': 3000,
      'default.replication.factor': 1,
      'min.insync.replicas': 1,
    };
    // `startKafka` gives every node a listener named CONTROLLER, which goes unused here.
    const controller = {
      'process.roles': 'controller',
      'controller.listener.names': 'QUORUM,CONTROLLER',
      listeners: `QUORUM://${quorum.bound}`,
      'advertised.listeners': `QUORUM://${quorum.advertised}`,
    };
    const broker = (id: number, port: number) => {
      const listeners = (side: 'bound' | 'advertised') =>
        `PLAINTEXT://${address(port)},WORKERS://${workers[id - 1][side]},JAVA://${java[id - 1][side]}`;
      return {
        ...BROKER_SETTINGS,
        'broker.rack': `rack-${id}`,
        'controller.listener.names': 'QUORUM',
        listeners: listeners('bound'),
        'advertised.listeners': listeners('advertised'),
      };
    };
    const { brokers: nodes } = await startKafka({
      brokers: CONTROLLER_ID,
      settings: ({ id, port }) => ({ ...common, ...(id === CONTROLLER_ID ? controller : broker(id, port)) }),
    });
    return new FaultyCluster(
      nodes.filter(({ id }) => id !== CONTROLLER_ID),
      workers.map(({ proxy }) => proxy),
      java.map(({ proxy }) => proxy),
      quorum.proxy,
    );
  }

  /** With three replicas, of which two must be in sync. */
  createTopic(topic: string, partitions = 1) {
    return this.client.createTopic(topic, partitions, TWO_IN_SYNC, { replicas: 3 });
  }

  /** Its input is replicated likewise, and its workers go through the proxies. */
  async openScene({ settings, ...options }: Parameters<typeof Scene.open>[0] = {}) {
    const scene = await Scene.open({
      client: this.client,
      settings: { ...TWO_IN_SYNC, ...settings },
      placement: { replicas: 3 },
      ...options,
    });
    scene.connection = { brokers: this.proxied, clientId: scene.name };
    return scene;
  }

  total(count: (proxy: KafkaProxy) => number) {
    return this.proxies.reduce((sum, proxy) => sum + count(proxy), 0);
  }

  holdProduces() {
    for (const proxy of this.proxies) proxy.holdProduces();
  }

  releaseProduces() {
    for (const proxy of this.proxies) proxy.releaseProduces();
  }

  holdsProduceOf(clientId: string) {
    return this.proxies.some((proxy) => proxy.holdsProduceOf(clientId));
  }

  /** The broker goes on answering workers, from what it knew when it last heard from the controller. */
  cutOff(id: number) {
    this.javaProxies[id - 1].goDown();
    this.controllerProxy.cutOff.add(id);
  }

  async freeze(id: number) {
    this.javaProxies[id - 1].goDown();
    await this.brokers[id - 1].child.freeze();
  }

  /** Undoes a cut, a freeze or a kill. */
  async bringBack(id: number) {
    const broker = this.brokers[id - 1];
    this.controllerProxy.cutOff.delete(id);
    if (broker.child.isRunning) broker.child.signal('SIGCONT');
    else await broker.start();
    // Until the others list it again, it may still give stale answers.
    if (this.javaProxies.some(({ isDown }) => !isDown))
      await waitFor(`broker ${id} to be back`, async () => (await this.client.ask('brokers')).includes(id));
    this.javaProxies[id - 1].comeBack();
  }

  /** Undoes whatever a test has left behind. */
  async restore() {
    this.releaseProduces();
    for (const proxy of this.proxies) proxy.cutsReply = () => false;
    await Promise.all(BROKER_IDS.map((id) => this.bringBack(id)));
  }

  /** Until the controller has taken the broker out of this topic's leaders and in-sync replicas. */
  async fenced(id: number, topic: string) {
    await waitFor(`broker ${id} to be fenced`, async () =>
      (await this.client.partitions(topic)).every(
        ({ leader, inSync, replicas }) => ![id, -1].includes(leader) && inSync < replicas,
      ),
    );
  }

  /** Until one more broker can be lost without any of these topics stopping. */
  async healed(topics: string[] = []) {
    const isWhole = async (topic: string) =>
      (await this.client.partitions(topic)).every(({ inSync, replicas }) => inSync === replicas);
    for (const topic of [...topics, '__consumer_offsets', '__transaction_state'])
      await waitFor(`all replicas of ${topic}`, () =>
        isWhole(topic).catch((error) => /UnknownTopic/.test(error) && topic.startsWith('__')),
      );
  }

  /** A killed worker's open transaction hides all that follows it, until the broker aborts it. */
  async transactionsEnded(topic: string) {
    const { client } = this;
    await waitFor(
      `the transactions in ${topic} to end`,
      async () => String(await client.ends(topic, 'committed')) === String(await client.ends(topic)),
    );
  }

  close() {
    for (const proxy of [...this.proxies, ...this.javaProxies, this.controllerProxy]) proxy.close();
  }
}
