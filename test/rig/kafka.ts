// Real Apache Kafka on loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { archivedClasses, archiveClasses } from './class-archive';
import { kafkaClassPath, needsZooKeeper, NEWEST_KAFKA } from './downloads';
import { Child, freePort, scratchFolder } from './processes';

type Settings = Record<string, string | number | boolean>;

export interface KafkaOptions {
  /** Before 3.0, the brokers get a ZooKeeper. */
  version?: string;
  brokers?: number;
  /** Broker settings, over the defaults. `port` is the broker's own. */
  settings?: (broker: { id: number; port: number }) => Settings;
  formatArguments?: string[];
  /** Lets the JVM optimise fully, at the cost of a slower start. */
  tuned?: boolean;
  jvmFlags?: string[];
}

const CLUSTER_ID = 'dGlkZW1pbGwtdGVzdC1yaQ';
/** For a JVM that lives for minutes at most, and shares its cores with many others. */
export const QUICK_JVM = [
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
  '-XX:-UsePerfData',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
];
export const QUIET_JVM = '-Dorg.slf4j.simpleLogger.defaultLogLevel=error';

/** No JMX reporter, and no writes to the metadata log while nothing changes. */
const LEAN_BROKER = {
  'metric.reporters': '',
  'metadata.max.idle.interval.ms': 0,
};

/** Kafka 1.0 logs through log4j itself, and the later ones through slf4j. */
const OLD_BROKER_LOGGING = [
  `-Dlog4j.configuration=${pathToFileURL(join(__dirname, 'log4j.properties'))}`,
  '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaServer=info',
];

export async function java(args: string[], version = NEWEST_KAFKA) {
  const classes = [...(await archivedClasses(version)), '-cp', await kafkaClassPath(version)];
  return new Child('java', [...QUICK_JVM, QUIET_JVM, ...classes, ...args]);
}

class Broker {
  child!: Child;

  constructor(
    readonly id: number,
    readonly port: number,
    private readonly file: string,
    private readonly options: KafkaOptions,
  ) {}

  async format() {
    const { formatArguments = [], version } = this.options;
    if (needsZooKeeper(version)) return;
    const tool = ['kafka.tools.StorageTool', 'format', '-t', CLUSTER_ID, '-c', this.file, ...formatArguments];
    await (await java(tool, version)).succeeded();
  }

  async start() {
    const { version, tuned, jvmFlags = [] } = this.options;
    const isOld = needsZooKeeper(version);
    this.child = new Child('java', [
      ...(tuned ? ['-Xmx1g'] : ['-Xmx512m', ...QUICK_JVM, ...(await archivedClasses(version))]),
      ...jvmFlags,
      QUIET_JVM,
      '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
      ...(isOld ? OLD_BROKER_LOGGING : []),
      ...['-cp', await kafkaClassPath(version), 'kafka.Kafka', this.file],
    ]);
    await this.child.printed(isOld ? /\[KafkaServer id=\d+\] started/ : /Kafka Server started/, 180_000);
  }
}

function writeProperties(file: string, settings: Settings) {
  const lines = Object.entries(settings).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(file, lines.join(''));
  return file;
}

async function startZooKeeper(folder: string, version?: string) {
  const port = await freePort();
  const file = writeProperties(join(folder, 'zookeeper.properties'), {
    dataDir: join(folder, 'zookeeper'),
    clientPortAddress: '127.0.0.1',
    clientPort: port,
    'admin.enableServer': false,
    forceSync: 'no',
  });
  const logging = '-Dorg.slf4j.simpleLogger.log.org.apache.zookeeper.server.ContainerManager=info';
  const main = 'org.apache.zookeeper.server.ZooKeeperServerMain';
  const child = await java(['-Xmx128m', logging, main, file], version);
  // This is the last part of the server to start.
  await child.printed(/ContainerManager/);
  return { child, address: `127.0.0.1:${port}` };
}

export async function startKafka(options: KafkaOptions = {}) {
  options = { version: process.env.TEST_KAFKA_VERSION, ...options };
  const count = options.brokers ?? 1;
  await kafkaClassPath(options.version);
  const nodes = [];
  for (let id = 1; id <= count; id++)
    nodes.push({ id, port: await freePort(), controller: await freePort() });
  const voters = nodes.map(({ id, controller }) => `${id}@127.0.0.1:${controller}`).join(',');
  const folder = scratchFolder();
  const zooKeeper = needsZooKeeper(options.version)
    ? await startZooKeeper(folder, options.version)
    : undefined;

  const brokers = nodes.map(({ id, port, controller }) => {
    const membership: Settings = zooKeeper
      ? { 'broker.id': id, 'zookeeper.connect': zooKeeper.address, 'zookeeper.session.timeout.ms': 30_000 }
      : {
          'node.id': id,
          'process.roles': 'broker,controller',
          'controller.quorum.voters': voters,
          'controller.listener.names': 'CONTROLLER',
        };
    const settings: Settings = {
      ...membership,
      'log.dirs': join(folder, `data-${id}`),
      'auto.create.topics.enable': false,
      'group.initial.rebalance.delay.ms': 0,
      'group.min.session.timeout.ms': 1000,
      'default.replication.factor': count,
      'min.insync.replicas': Math.min(2, count),
      'offsets.topic.num.partitions': count,
      'offsets.topic.replication.factor': count,
      'transaction.state.log.num.partitions': count,
      'transaction.state.log.replication.factor': count,
      'transaction.state.log.min.isr': Math.min(2, count),
      'transaction.abort.timed.out.transaction.cleanup.interval.ms': 500,
      'log.retention.ms': -1,
      'log.cleaner.backoff.ms': 200,
      'log.cleaner.dedupe.buffer.size': 2 ** 22,
      ...(options.tuned ? {} : LEAN_BROKER),
      listeners: `PLAINTEXT://127.0.0.1:${port}`,
      'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT',
      ...options.settings?.({ id, port }),
    };
    settings['advertised.listeners'] ??= settings.listeners;
    if (!zooKeeper) {
      settings.listeners += `,CONTROLLER://127.0.0.1:${controller}`;
      settings['listener.security.protocol.map'] += ',CONTROLLER:PLAINTEXT';
    }
    const file = writeProperties(join(folder, `broker-${id}.properties`), settings);
    return new Broker(id, port, file, options);
  });

  await Promise.all(brokers.map((broker) => broker.format().then(() => broker.start())));
  return { brokers, addresses: brokers.map(({ port }) => `127.0.0.1:${port}`) };
}

/** Runs a broker once, so that later ones start with half the work. */
export function archiveBrokerClasses() {
  return archiveClasses(async (jvmFlags) => {
    const { brokers } = await startKafka({ version: NEWEST_KAFKA, jvmFlags });
    await brokers[0].child.kill('SIGTERM');
  });
}
