// The config topic, which holds the workers' pipelines. Later releases must still read its format: see
// docs/rest-api.md.
import { quote, UsageError } from '../../base/errors';
import { isObject, objectIn } from '../../base/json';
import type { Outage } from '../../base/lifetime';
import type { Log } from '../../base/log';
import type { Cluster } from '../../kafka/cluster';
import { ensureTopic, readSettings } from '../../kafka/topics';
import { TopicLog, type Entry } from './topic-log';

export const FORMAT_VERSION = 1;

export type Config = Readonly<Record<string, string>>;
export const TARGET_STATES = ['RUNNING', 'PAUSED', 'STOPPED'] as const;
export type TargetState = (typeof TARGET_STATES)[number];

export interface StoredConfig {
  readonly config: Config;
  /** Changes whenever the config is stored again. */
  readonly revision: number;
  /** Why this release cannot read the record, if it cannot. */
  readonly problem?: string;
}

export interface Restart {
  /** The id of the worker that is to restart the pipeline. By default all do. */
  readonly worker?: string;
  readonly onlyFailed?: boolean;
}

export interface ConfigListener {
  changed(): void;
  /** Called only for requests that were written after this worker started. */
  restart(name: string, request: Restart): void;
  fail(error: unknown): void;
}

const TOPIC_SETTINGS = { 'cleanup.policy': 'compact' };

export class ConfigStore {
  readonly stored = new Map<string, StoredConfig>();
  private readonly states = new Map<string, TargetState>();
  /** Pipelines that still run here, but whose configs were lost when the topic was recreated. */
  private readonly unsaved = new Set<string>();
  private readonly outage: Outage = {
    operation: 'keep the pipelines',
    since: 0,
    cause: 'their topic was made anew',
  };
  private revisions = 0;
  private readonly topicLog: TopicLog;
  private readonly log: Log;

  constructor(
    private readonly cluster: Cluster,
    readonly topic: string,
  ) {
    this.topicLog = new TopicLog(cluster, topic);
    this.log = cluster.lifetime.log;
  }

  async open(listener: ConfigListener): Promise<void> {
    const { cluster, topic } = this;
    await ensureTopic(cluster, topic, { partitions: 1, settings: TOPIC_SETTINGS });
    await this.checkTopic();
    cluster.onTopicChange((changed) => {
      if (changed !== topic || !cluster.topic(topic)) return;
      this.noteLostConfigs();
      this.checkTopic().catch(listener.fail);
    });
    let isLoaded = false;
    await this.topicLog.follow('earliest', {
      read: (key, value, offset) => this.read(key, value, offset, isLoaded ? listener : undefined),
      changed: () => isLoaded && listener.changed(),
      fail: listener.fail,
    });
    isLoaded = true;
    listener.changed();
  }

  stateOf(name: string): TargetState {
    return this.states.get(name) ?? 'RUNNING';
  }

  catchUp(): Promise<void> {
    return this.topicLog.catchUp();
  }

  /**
   * The config and the state have keys of their own, so that a change of one never undoes a change of the
   * other.
   */
  save(name: string, { config, state }: { config?: Config; state?: TargetState }): Promise<void> {
    const entries: Entry[] = [];
    if (state) entries.push([`state/${name}`, { version: FORMAT_VERSION, state }]);
    if (config) entries.push([`config/${name}`, { version: FORMAT_VERSION, config }]);
    return this.write(entries);
  }

  requestRestart(name: string, request: Restart): Promise<void> {
    return this.write([[`restart/${name}`, { version: FORMAT_VERSION, ...request }]]);
  }

  remove(name: string): Promise<void> {
    return this.write(['config', 'state', 'restart'].map((kind) => [`${kind}/${name}`, null]));
  }

  private async checkTopic(): Promise<void> {
    const { cluster, topic } = this;
    const policy = (await readSettings(cluster, topic)).get('cleanup.policy')?.value ?? 'compact';
    if (policy !== 'compact' || cluster.partitionCount(topic) > 1)
      throw new UsageError(
        'INVALID_CONFIG_TOPIC',
        `the topic ${topic} must have one partition and cleanup.policy=compact, or pipelines could be lost`,
      );
  }

  /** The lost configs are not written back, since whoever recreated the topic may be about to restore it. */
  private noteLostConfigs(): void {
    for (const name of this.stored.keys()) this.unsaved.add(name);
    if (this.unsaved.size === 0) return;
    this.cluster.lifetime.outages.add(this.outage);
    this.log.error(
      { code: 'TOPIC_RECREATED', topic: this.topic },
      `the topic ${this.topic} was made anew, so these pipelines will be gone after a restart, unless their configs are PUT again: ${[...this.unsaved].join(', ')}`,
    );
  }

  private async write(entries: readonly Entry[]): Promise<void> {
    await this.topicLog.append(entries);
    await this.catchUp();
  }

  private read(key: string, text: string | null, offset: number, listener?: ConfigListener): void {
    const [, kind, name] = /^(config|state|restart)\/(.+)$/s.exec(key) ?? [];
    const revision = ++this.revisions;
    if (kind === 'config' && this.unsaved.delete(name) && this.unsaved.size === 0)
      this.cluster.lifetime.outages.delete(this.outage);
    if (text === null) {
      if (kind === 'config') this.stored.delete(name);
      if (kind === 'state') this.states.delete(name);
      return;
    }
    const value = objectIn(text);
    const isKnown = value.version === FORMAT_VERSION;
    const { config } = value;
    const state = TARGET_STATES.find((known) => known === value.state);
    if (
      isKnown &&
      kind === 'config' &&
      isObject(config) &&
      Object.values(config).every((item) => typeof item === 'string')
    ) {
      this.stored.set(name, { config: config as Config, revision });
    } else if (isKnown && kind === 'state' && state) {
      this.states.set(name, state);
    } else if (isKnown && kind === 'restart') {
      listener?.restart(name, value);
    } else {
      const reason =
        Number(value.version) > FORMAT_VERSION
          ? `is in format ${Number(value.version)}, which needs a newer Tidemill`
          : 'cannot be read';
      const problem = `the record ${quote(key)} at offset ${offset} of ${this.topic} ${reason}`;
      this.log.warn({}, problem);
      // The pipeline then shows as failed. Skipping the record would run an older config, or hide the pipeline.
      if (kind === 'config') this.stored.set(name, { config: {}, revision, problem });
    }
  }
}
