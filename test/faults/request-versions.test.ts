// Runs pipelines at every version of every request that is declared, on a broker that has them all.
import { start, type RunningPipeline } from '../../dist/src';
import type { Api } from '../../src/kafka/wire/api';
import { MessageReader, skipTaggedFields } from '../../src/kafka/wire/fields';
import * as groups from '../../src/kafka/wire/messages/groups';
import * as records from '../../src/kafka/wire/messages/records';
import * as topics from '../../src/kafka/wire/messages/topics';
import * as transactions from '../../src/kafka/wire/messages/transactions';
import { waitFor } from '../rig/processes';
import { KAFKA_1_0_VERSIONS, startProxiedKafka } from '../rig/version-proxy';
import { javaClientFor, numbers, Scene, sorted } from '../support/scene';
import { slowTest } from './cluster';

Scene.threads = 2;

/** Each has one version, which other tests reach: through the REST API, and after a change of leader. */
const NOT_SENT_HERE = ['OffsetDelete', 'OffsetForLeaderEpoch'];
const APIS: Api<unknown, unknown>[] = Object.values({
  ...groups,
  ...records,
  ...topics,
  ...transactions,
}).filter((api) => api !== records.FetchByName && !NOT_SENT_HERE.includes(api.name));
const sinceKafka1 = ({ name, versions }: (typeof APIS)[0]) =>
  versions.map((version) => version - KAFKA_1_0_VERSIONS[name]);
const FIRST_STEP = Math.min(...APIS.flatMap(sinceKafka1));
const LAST_STEP = Math.max(...APIS.flatMap(sinceKafka1));
const START = Date.parse('2020-01-01T00:00:00Z');

let kafka: Awaited<ReturnType<typeof startProxiedKafka>>;
let running: RunningPipeline | undefined;
afterAll(async () => {
  await running?.stop().catch(() => {});
  await kafka?.stop();
});

/** Each request is `step` versions past Kafka 1.0's, or as near to that as is declared. */
function versionsAt(step: number) {
  return Object.fromEntries(
    APIS.map(({ name, versions: [lowest, highest] }) => [
      name,
      Math.max(lowest, Math.min(highest, KAFKA_1_0_VERSIONS[name] + step)),
    ]),
  );
}

/** A field that is declared for the wrong versions leaves bytes over, or runs past the end. */
function isReadWhole(api: (typeof APIS)[0], version: number, response: Buffer) {
  const reader = new MessageReader(response.subarray(8), version, version >= api.flexibleFrom);
  try {
    if (reader.isFlexible) skipTaggedFields(reader);
    api.response.read(reader);
    return reader.at === response.length - 8;
  } catch {
    return false;
  }
}

/** It starts from a timestamp, creates its output, commits, leaves its group, and goes on from its offsets. */
async function runTwice(delivery: string) {
  const proxy = kafka.proxies.PROXIED;
  const client = javaClientFor(kafka.address);
  const scene = await Scene.open({ partitions: 2, client, settings: { 'retention.bytes': 123_456_789 } });
  const settings = scene.settings({
    delivery,
    start: new Date(START).toISOString(),
    threads: 1,
    kafka: { brokers: proxy.address, sessionTimeoutMs: 1000, metadataRefreshMs: 100 },
  });
  await scene.send([
    ...scene.events(10).map((record) => ({ ...record, timestamp: START - 1 })),
    ...scene.events(50, 10),
  ]);
  running = start(settings);
  const hasSent = (name: string) => proxy.requests.some(({ api }) => api === name);
  await Promise.race([
    running.finished,
    waitFor(
      'the first records',
      () => running!.status().written === 50 && ['Heartbeat', 'DescribeGroups'].every(hasSent),
      30_000,
    ),
  ]);
  await running.stop();
  await scene.send(scene.events(50, 60));
  running = start(settings, { untilEnd: true });
  await running.finished;

  // A transaction's markers are written after its commit is answered.
  await waitFor(
    'the last transaction',
    async () => `${await client.ends(scene.output, 'committed')}` === `${await client.ends(scene.output)}`,
  );
  expect(sorted(await scene.ids())).toEqual(numbers(100, 10));
  expect(await client.ask('settings', { topic: scene.output })).toMatchObject({
    'retention.bytes': '123456789',
  });
}

slowTest('every declared version is understood by the broker, and its response is read whole', async () => {
  kafka = await startProxiedKafka({ PROXIED: 'PLAINTEXT' }, { version: '3.9.2' });
  const proxy = kafka.proxies.PROXIED;
  const answered = new Set<string>();
  const misread = new Set<string>();
  const capAt = (highest: Record<string, number>) => {
    proxy.imitate({ highest }).onResponse = ({ api: name, version }, { response }) => {
      const api = APIS.find((api) => api.name === name);
      if (api) (isReadWhole(api, version, response) ? answered : misread).add(`${name} v${version}`);
    };
  };

  for (let step = FIRST_STEP; step <= LAST_STEP; step++) {
    const highest = versionsAt(step);
    // Transactions need the newest OffsetFetch. Two steps cover the versions of their own requests.
    const isTransactional = step === FIRST_STEP || step === LAST_STEP;
    capAt(isTransactional ? { ...highest, OffsetFetch: groups.OffsetFetch.versions[1] } : highest);
    await runTwice(isTransactional ? 'exactly-once' : 'at-least-once').catch((error) => {
      error.message = `At ${JSON.stringify(highest)}: ${error.message}`;
      throw error;
    });
    expect({ rejected: proxy.rejected, misread: [...misread] }).toEqual({ rejected: [], misread: [] });
  }

  const declared = APIS.flatMap(({ name, versions: [lowest, highest] }) =>
    numbers(highest - lowest + 1, lowest).map((version) => `${name} v${version}`),
  );
  expect(declared.filter((one) => !answered.has(one))).toEqual([]);
});
