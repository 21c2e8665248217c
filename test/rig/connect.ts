// A real Kafka Connect worker on loopback, which can run the connector class IdleSink.
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { archivedClasses } from './class-archive';
import { kafkaClassPath } from './downloads';
import { QUICK_JVM, QUIET_JVM } from './kafka';
import { Child, freePort, scratchFolder } from './processes';

export async function startConnect(brokers: string, name: string) {
  const [folder, libraries, port] = [scratchFolder(), await kafkaClassPath(), await freePort()];
  await new Child('javac', [
    ...QUICK_JVM.map((flag) => `-J${flag}`),
    '-proc:none',
    '-cp',
    libraries,
    '-d',
    folder,
    join(__dirname, 'IdleSink.java'),
  ]).succeeded();
  // With this manifest, Connect need not scan every jar for plugins.
  const services = join(folder, 'META-INF/services');
  mkdirSync(services, { recursive: true });
  writeFileSync(join(services, 'org.apache.kafka.connect.sink.SinkConnector'), 'IdleSink\n');
  const settings = [
    `bootstrap.servers=${brokers}`,
    `group.id=${name}`,
    `listeners=http://127.0.0.1:${port}`,
    'plugin.discovery=service_load',
    'offset.flush.interval.ms=200',
    'scheduled.rebalance.max.delay.ms=0',
    ...['key', 'value'].map(
      (part) => `${part}.converter=org.apache.kafka.connect.converters.ByteArrayConverter`,
    ),
    ...['config', 'offset', 'status'].flatMap((store) =>
      [`topic=${name}-${store}`, 'replication.factor=1', 'partitions=1'].map(
        (setting) => `${store}.storage.${setting}`,
      ),
    ),
  ];
  const file = join(folder, 'connect.properties');
  writeFileSync(file, settings.join('\n'));
  const main = 'org.apache.kafka.connect.cli.ConnectDistributed';
  const child = new Child('java', [
    '-Xmx512m',
    ...QUICK_JVM,
    QUIET_JVM,
    ...(await archivedClasses()),
    '-cp',
    libraries + delimiter + folder,
    main,
    file,
  ]);
  const url = `http://127.0.0.1:${port}`;
  await child.until(
    'Connect is healthy',
    () =>
      fetch(`${url}/health`).then(
        ({ ok }) => ok,
        () => false,
      ),
    180_000,
  );
  return url;
}
