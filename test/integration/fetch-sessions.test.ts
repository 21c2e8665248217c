// What a job asks of the brokers must not grow with the partitions and topics where nothing happens.
import type { Child } from '../rig/processes';
import { startProxiedKafka, type VersionProxy } from '../rig/version-proxy';
import { javaClientFor, numbers, Scene, sorted } from '../support/scene';

const PARTITIONS = 300;
/** A partition takes over 20 bytes of a request, so this has room for a few percent of them. */
const SMALL_FETCH_BYTES = 400;

async function startBroker(settings = {}) {
  const kafka = await startProxiedKafka({ PROXIED: 'PLAINTEXT' }, { settings: () => settings });
  return { ...kafka, proxy: kafka.proxies.PROXIED, client: javaClientFor(kafka.address) };
}

let usual: Awaited<ReturnType<typeof startBroker>>;
let sessionless: typeof usual;
beforeAll(async () => {
  [usual, sessionless] = await Promise.all([
    startBroker(),
    startBroker({ 'max.incremental.fetch.session.cache.slots': 0 }),
  ]);
});
afterAll(() => Promise.all([usual.stop(), sessionless.stop()]));

/** A job that has read a record from each partition, and a way to send it more. */
async function startJob({ proxy, client }: typeof usual, partitions: number) {
  const scene = await Scene.open({ partitions, client });
  await client.createTopic(scene.output);
  let sent = 0;
  const send = async (count: number) => {
    // A prime stride reaches every partition.
    const records = scene
      .events(count, sent)
      .map((record, i) => ({ ...record, partition: ((sent + i) * 7) % partitions }));
    sent += count;
    await scene.send(records);
  };
  const worker = scene.start({
    threads: 1,
    kafka: { brokers: proxy.imitate({}).address, commitIntervalMs: 50 },
  });
  await send(partitions);
  await scene.caughtUp(worker);
  const expectEachOnce = async () => {
    await scene.caughtUp(worker);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(sorted(await scene.ids())).toEqual(numbers(sent));
  };
  return { worker, send, expectEachOnce };
}

const requestsOf = (proxy: VersionProxy, name: string) => proxy.requests.filter(({ api }) => api === name);

async function awaitMore(count: number, api: string, proxy: VersionProxy, worker: Child) {
  const wanted = requestsOf(proxy, api).length + count;
  await worker.until(`${count} more ${api} requests`, () => requestsOf(proxy, api).length >= wanted);
}

test('a fetch names only the partitions that have moved', async () => {
  const { proxy } = usual;
  const { worker, send, expectEachOnce } = await startJob(usual, PARTITIONS);
  await awaitMore(2, 'Fetch', proxy, worker);
  proxy.requests = [];
  for (let round = 0; round < 20; round++) await send(2);
  await expectEachOnce();
  const sizes = requestsOf(proxy, 'Fetch').map(({ bytes }) => bytes);
  expect(sizes.length).toBeGreaterThan(2);
  expect(sizes.filter((size) => size > SMALL_FETCH_BYTES)).toEqual([]);
});

test('a broker that grants no sessions is read whole', async () => {
  const { send, expectEachOnce } = await startJob(sessionless, 30);
  for (let round = 0; round < 10; round++) await send(4);
  await expectEachOnce();
});

test('responses that are lost in the middle of a session cost no record', async () => {
  const { proxy } = usual;
  const { worker, send, expectEachOnce } = await startJob(usual, 30);
  for (let round = 0; round < 5; round++) {
    // The broker has then moved the session on, and takes these records for delivered.
    let isCut = false;
    proxy.onResponse = ({ api }, { response }) => {
      if (isCut || api !== 'Fetch' || !response.includes('key-')) return true;
      isCut = true;
      return false;
    };
    await send(4);
    await worker.until('a response is cut', () => isCut);
    await awaitMore(2, 'Fetch', proxy, worker);
  }
  await expectEachOnce();
});

/** A null list of topics asks for all. It follows the client's id and, from version 9, the header's tagged fields. */
function asksForAllTopics(request: Buffer, version: number) {
  const afterClientId = 14 + request.readInt16BE(12);
  return version >= 9 ? request[afterClientId + 1] === 0 : request.readInt32BE(afterClientId) === -1;
}

test('a pattern does not have every topic listed at each look at the inputs', async () => {
  const { proxy, client } = usual;
  const scene = await Scene.open({ client });
  let listings = 0;
  proxy.imitate({}).onResponse = ({ api, version }, { request }) => {
    if (api === 'Metadata' && asksForAllTopics(request, version)) listings++;
  };
  const worker = scene.start({
    input: { pattern: `${scene.name}-in.*` },
    threads: 1,
    kafka: { brokers: proxy.address },
  });
  await worker.printed(/reading/);
  const atStart = listings;
  expect(atStart).toBeGreaterThan(0);
  // They are a second apart.
  await awaitMore(11, 'Heartbeat', proxy, worker);
  expect(listings).toBe(atStart);
  await worker.kill();
});
