// Three real brokers. Workers reach each through a proxy; the load and the checker do not.
import { startKafka } from '../rig/kafka';
import { freePort, waitFor } from '../rig/processes';
import { KafkaProxy } from '../rig/proxy';
import { javaClientFor } from '../support/scene';

export async function startFaultyCluster() {
  const inner = [await freePort(), await freePort(), await freePort()];
  const proxies = await Promise.all(inner.map((port) => new KafkaProxy(port).listen()));
  const { brokers, addresses } = await startKafka({
    brokers: 3,
    settings: ({ id, port }) => ({
      listeners: `PLAINTEXT://127.0.0.1:${port},PROXIED://127.0.0.1:${inner[id - 1]}`,
      'advertised.listeners': `PLAINTEXT://127.0.0.1:${port},PROXIED://127.0.0.1:${proxies[id - 1].port}`,
      'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,PROXIED:PLAINTEXT',
      'broker.session.timeout.ms': 3000,
      'broker.heartbeat.interval.ms': 500,
    }),
  });
  const client = javaClientFor(addresses.join());
  return {
    brokers,
    proxies,
    client,
    proxied: proxies.map(({ port }) => `127.0.0.1:${port}`).join(),
    partitionsOf: (topic: string): Promise<{ leader: number; inSync: number }[]> =>
      client.ask('partitions', { topic }),

    /** Until one more broker can be lost without any of these topics stopping. */
    async healed(topics: string[]) {
      const isWhole = async (topic: string) =>
        (await this.partitionsOf(topic)).every(({ inSync }) => inSync === 3);
      for (const topic of [...topics, '__consumer_offsets', '__transaction_state'])
        await waitFor(`three replicas of ${topic}`, () =>
          isWhole(topic).catch((error) => /UnknownTopic/.test(error) && topic.startsWith('__')),
        );
    },
  };
}

export type FaultyCluster = Awaited<ReturnType<typeof startFaultyCluster>>;
