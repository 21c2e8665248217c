// Logs as they really are: with transactions, gaps, and records that are gone.
import { waitFor } from '../rig/processes';
import { kafka, numbers, Scene } from '../support/scene';

test('aborted records and markers never show, and an open transaction is waited for', async () => {
  const scene = await Scene.open();
  const write = (producer: string, first: number, then: 'commit' | 'abort' | 'wait') => {
    const records = scene.events(2, first).map((record) => ({ ...record, key: Buffer.alloc(4) }));
    return kafka.produce(scene.input, records, { 'transactional.id': scene.name + producer }, then);
  };
  await write('a', 100, 'wait');
  await write('b', 200, 'wait');
  await write('c', 0, 'commit');
  await write('b', 202, 'abort');
  await write('a', 102, 'abort');
  await write('a', 2, 'commit');
  await write('c', 4, 'wait');
  await scene.send(scene.events(2, 6));
  await waitFor('the markers', async () => (await kafka.consume(scene.input)).length === 4);
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(4));

  await write('c', 8, 'commit');
  await waitFor('the marker', async () => (await kafka.consume(scene.input)).length === 10);
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(10));
});

test('a compacted log is read as Java reads it', async () => {
  const settings = { 'cleanup.policy': 'compact', 'segment.ms': 50, 'min.cleanable.dirty.ratio': 0 };
  const scene = await Scene.open({ settings });
  let sent = 0;
  // Each producer's last batch stays behind, emptied, once later ones have replaced its keys.
  await waitFor('the cleaner to empty a batch', async () => {
    await scene.send(scene.events(70, sent));
    sent += 70;
    return (await kafka.batches(scene.input).catch(() => [])).some(({ count }) => count === 0);
  });
  await kafka.configure(scene.input, { 'min.compaction.lag.ms': 3_600_000 });
  await scene.complete();
  const [ids, left] = [await scene.ids(), await scene.ids(scene.input)];
  expect(ids.length).toBeLessThan(sent);
  // The cleaner may have finished a pass between the two readings.
  expect(ids.filter((id) => left.includes(id))).toEqual(left);
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: sent });
});

test('the log may start in the middle of a compressed batch', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(10), { 'compression.type': 'lz4', 'linger.ms': 1000 });
  await kafka.ask('deleteRecords', { topic: scene.input, count: 4 });
  await scene.complete();
  expect(await scene.ids()).toEqual(numbers(6, 4));
});

test("under LogAppendTime the broker's timestamp passes through, and expressions see the record", async () => {
  const scene = await Scene.open({ settings: { 'message.timestamp.type': 'LogAppendTime' } });
  await scene.send(
    scene.events(2).map((record, i) => ({ ...record, timestamp: 1000 * i, headers: [['trace', `t${i}`]] })),
  );
  const sql = `SELECT unix_millis(kafka_timestamp()) AS time,
    concat_ws(' ', kafka_topic(), kafka_partition(), kafka_offset(), kafka_key(), kafka_header('trace')) AS place`;
  await scene.complete({ steps: [{ sql }] });
  const times = (await kafka.consume(scene.input)).map(({ timestamp }) => timestamp);
  expect((await kafka.consume(scene.output)).map(({ timestamp }) => timestamp)).toEqual(times);
  expect(await scene.values()).toEqual(
    times.map((time, i) => ({ time, place: `${scene.input} 0 ${i} key-${i} t${i}` })),
  );
});

test('records that were deleted before they were read stop the job, unless it is told to go on', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(2));
  await scene.complete();
  await scene.send(scene.events(8, 2));
  await kafka.ask('deleteRecords', { topic: scene.input, count: 7 });
  const loss = `offsets 2 to 6 of ${scene.input}-0 were deleted before they were read`;

  expect(await scene.runToEnd({ onError: 'skip' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(loss),
  });
  expect(await scene.committed()).toEqual({ [`${scene.input}-0`]: 2 });
  expect((await scene.complete({ onDataLoss: 'skip' })).stderr).toContain(loss);
  expect(await scene.ids()).toEqual([0, 1, 7, 8, 9]);
});

test("an offset beyond the log's end is not taken for being done", async () => {
  const scene = await Scene.open();
  await kafka.ask('commit', { group: scene.name, topic: scene.input, count: 50 });
  await scene.send(scene.events(3));
  expect(await scene.runToEnd()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("ends at 3, before the group's offset 50"),
  });
});
