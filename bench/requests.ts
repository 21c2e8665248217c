// What a job sends to the broker when few records are spread over many partitions.
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '../test/rig/processes';
import { startProxiedKafka, type VersionProxy } from '../test/rig/version-proxy';
import { tidemill } from './contenders';
import { ORDERS } from './shapes';
import type { Track } from './track';

const PARTITIONS = 1500;
const RECORDS_PER_SECOND = 100;
/** Long enough for every partition to have had a record. */
const WARM_UP_SECONDS = 20;
const SECONDS = 60;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const rate = (bytes: number) => `${(bytes / SECONDS / 1000).toFixed(2)} KB/s`;

function describe(name: string, proxy: VersionProxy, records: number) {
  const byApi = Object.entries(proxy.bytesByApi()).sort((a, b) => b[1] - a[1]);
  const lines = byApi.map(([api, bytes]) => {
    const count = proxy.requests.filter((request) => request.api === api).length;
    return `    ${api.padEnd(22)}${rate(bytes).padStart(14)} in ${count} requests`;
  });
  const total = sum(byApi.map(([, bytes]) => bytes));
  return [`  ${name}: ${rate(total)}, for ${records} records`, ...lines].join('\n');
}

/** One run, on a broker of its own. Both programs read the same records at the same time, each through a proxy. */
export async function requestBytes(track: Track) {
  const kafka = await startProxiedKafka({ TIDEMILL: 'PLAINTEXT', JAVA: 'PLAINTEXT' }, { tuned: true });
  const { TIDEMILL, JAVA } = kafka.proxies;
  const admin = track.adminFor(kafka.address);
  const input = `bench-${process.pid}-wide`;
  const output = `${input}-out`;
  for (const topic of [input, output]) await admin.createTopic(topic, PARTITIONS);
  const schemaId = await track.register(input, ORDERS.schema);

  const job = tidemill({ brokers: TIDEMILL.address, registry: track.registry }, ORDERS, input, output);
  const consumer = track.java(['Tools', 'follow', input], {
    'bootstrap.servers': JAVA.address,
    'group.id': 'java',
  });
  const feeder = track.java(
    ['Tools', 'trickle', input, JSON.stringify(ORDERS.schema), schemaId, RECORDS_PER_SECOND],
    {
      'bootstrap.servers': kafka.address,
    },
  );
  const written = async () => sum(await admin.ends(output));
  const consumed = () => Number(consumer.stdout.split('\n').at(-2) ?? 0);
  await job.until('it writes', written);
  await waitFor("Java's consumer to read", consumed);
  await sleep(WARM_UP_SECONDS * 1000);

  const before = { written: await written(), consumed: consumed() };
  TIDEMILL.requests = [];
  JAVA.requests = [];
  await sleep(SECONDS * 1000);
  const consumedSince = consumed() - before.consumed;
  await Promise.all([job, consumer, feeder].map((child) => child.kill()));
  const report = [
    `Requests in one run of ${SECONDS} s, with ${RECORDS_PER_SECOND} records/s on ${PARTITIONS} partitions:`,
    describe('Tidemill', TIDEMILL, (await written()) - before.written),
    describe("Java's consumer", JAVA, consumedSince),
  ];
  await kafka.stop();
  return report.join('\n');
}
