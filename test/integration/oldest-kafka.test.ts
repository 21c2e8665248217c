// The other tests run on the newest Kafka. TEST_KAFKA_VERSION points all of them at another.
import { startKafka } from '../rig/kafka';
import { OLDEST_KAFKA } from '../rig/downloads';
import { javaClientFor, Scene } from '../support/scene';

test(`Kafka ${OLDEST_KAFKA}: two copies, in both kinds of delivery`, async () => {
  const client = javaClientFor((await startKafka({ version: OLDEST_KAFKA })).addresses[0]);
  for (const delivery of ['at-least-once', 'exactly-once']) {
    const scene = await Scene.open({ partitions: 3, client });
    await scene.send([...scene.events(5000), { value: 'bad' }], { 'compression.type': 'zstd' });
    await Promise.all(
      [1, 2].map(() =>
        scene.complete({ delivery, start: '2020-01-01', onError: { deadLetter: scene.dead } }),
      ),
    );
    const keysIn = async (topic: string) =>
      (await client.consume(topic)).flatMap(({ key, partition }) => (key ? `${partition} ${key}` : []));
    expect(await keysIn(scene.output)).toEqual(await keysIn(scene.input));
    expect(await client.consume(scene.dead)).toHaveLength(1);
  }
});
