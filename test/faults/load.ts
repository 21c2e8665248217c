// Numbered records for a trial's inputs, as a steady stream and in bursts.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Outgoing } from '../rig/java-client';
import { times } from '../support/random';
import { event, type Scene } from '../support/scene';
import { IS_LONG } from './cluster';

/** Brokers pay for each request, so the short trial sends fewer of them. */
const TICK_MS = IS_LONG ? 100 : 250;
const UNREADABLE_EVERY = 997;

/** What sets a burst's records apart from the stream's. */
export interface Traits extends Pick<Outgoing, 'key' | 'timestamp'> {
  text?: string;
  /** The outputs would refuse them now. */
  areRefused?: boolean;
}

export class Load {
  /** The ids of the records that belong in the dead letters. */
  readonly bad = new Set<number>();
  /** Also the next record's id. */
  sent = 0;
  private readonly streams = new Map<string, { isOn: boolean; ended: Promise<void> }>();

  constructor(private readonly scene: Scene) {}

  start(topic: string, perSecond: number) {
    // The producer lives on between ticks, and soon sees new partitions.
    const config = { 'client.id': topic, 'metadata.max.age.ms': 1000 };
    const feed = async () => {
      while (stream.isOn) {
        const records = this.records(Math.ceil((perSecond * TICK_MS) / 1000));
        await Promise.all([this.scene.kafka.produce(topic, records, config, 'wait'), sleep(TICK_MS)]);
      }
      await this.scene.kafka.produce(topic, [], config);
    };
    const stream = { isOn: true, ended: Promise.resolve().then(feed) };
    // A failure is thrown by `stop`.
    stream.ended.catch(() => {});
    this.streams.set(topic, stream);
  }

  async stop(topics = [...this.streams.keys()]) {
    const streams = topics.map((topic) => this.streams.get(topic)!);
    for (const stream of streams) stream.isOn = false;
    await Promise.all(streams.map(({ ended }) => ended));
  }

  async burst(topic: string, count: number, traits?: Traits) {
    const records = this.records(count, traits);
    await this.scene.kafka.produce(topic, records);
    return records;
  }

  private records(count: number, { text, areRefused, ...rest }: Traits = {}) {
    return times(count, () => {
      const id = this.sent++;
      const isUnreadable = id % UNREADABLE_EVERY === 0;
      if (isUnreadable || areRefused) this.bad.add(id);
      const value = isUnreadable ? `bad ${id}` : this.scene.encode(event(id, text));
      return { id, key: `key-${id % 1000}`, value, ...rest };
    });
  }
}
