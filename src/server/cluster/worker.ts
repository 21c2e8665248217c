// A `tidemill serve` process. There is no leader: every worker runs every pipeline that is stored.
import { getOrAdd } from '../../base/collections';
import { LifetimeEnded, Lifetime, type Outage } from '../../base/lifetime';
import type { Log } from '../../base/log';
import { loadFunctions } from '../../compiler/user-functions';
import type { Pipeline, WorkerFile } from '../../config/load';
import type { Cluster } from '../../kafka/cluster';
import { connectKafka, connectRegistry } from '../../runner/connections';
import { Pool } from '../../runner/pool';
import type { Runner } from '../../runner/runner';
import { pipelineFrom } from '../connect/config';
import type { Host } from '../host';
import type { WorkerReport } from '../reports';
import { ConfigStore, type Config } from './configs';
import { PipelineSupervisor } from './pipeline-supervisor';
import { StatusStore } from './statuses';

const LEAVE_MS = 2000;

export class Worker implements Host {
  workerId = '';
  phase: Host['phase'] = 'starting';
  readonly pool: Pool;
  readonly lifetime: Lifetime;
  readonly cluster: Cluster;
  readonly configs: ConfigStore;
  private readonly statuses: StatusStore;
  private readonly supervisors = new Map<string, PipelineSupervisor>();
  private readonly active: Lifetime;
  private failure?: unknown;

  constructor(
    readonly file: WorkerFile,
    private readonly log: Log,
  ) {
    this.lifetime = new Lifetime(log);
    this.active = this.lifetime.child();
    this.cluster = connectKafka(file, this.lifetime);
    // The result is unused: this makes wrong registry settings fail at startup, rather than in each pipeline.
    connectRegistry(file, this.lifetime);
    this.configs = new ConfigStore(this.cluster, file.configTopic);
    const own = (): WorkerReport => ({
      id: this.workerId,
      pipelines: Array.from(this.supervisors.values(), (supervisor) => supervisor.report()),
    });
    this.statuses = new StatusStore(this.cluster, file.statusTopic, file.kafka.sessionTimeoutMs, own);
    this.pool = new Pool(log, file.threads);
  }

  get outages(): Outage[] {
    return [...this.lifetime.outages];
  }

  runners(): Runner[] {
    return [...this.supervisors.values()].flatMap(({ runner }) => runner ?? []);
  }

  pipeline(name: string): Pipeline | undefined {
    return this.supervisors.get(name)?.pipeline;
  }

  reports(): WorkerReport[] {
    return this.statuses.reports();
  }

  /** Runs until `stop` is called, or the worker itself fails. */
  async run(): Promise<void> {
    await this.active.race(this.open()).catch(this.stop);
    await new Promise<void>((resolve) => this.active.onEnd(resolve));
    await Promise.all(
      Array.from(this.supervisors.values(), (supervisor) => supervisor.setDesired(undefined)),
    );
    await Promise.race([this.statuses.leave(), this.lifetime.sleep(LEAVE_MS)]).catch(() => {});
    this.lifetime.end();
    await this.pool.close();
    if (this.failure) throw this.failure;
  }

  readonly stop = (error?: unknown): void => {
    if (!(error instanceof LifetimeEnded)) this.failure ??= error;
    this.phase = 'stopping';
    this.active.end();
  };

  private async open(): Promise<void> {
    await loadFunctions(this.file.functions);
    await this.configs.open({
      changed: () => this.reconcile(),
      restart: (name, { worker = this.workerId, onlyFailed }) => {
        const supervisor = this.supervisors.get(name);
        if (worker === this.workerId && (!onlyFailed || supervisor?.report().state === 'FAILED'))
          supervisor?.restart();
      },
      fail: this.stop,
    });
    await this.statuses.open(this.stop);
    this.active.throwIfEnded();
    this.phase = 'running';
    this.log.info(
      { pipelines: this.configs.stored.size },
      `ready, with the pipelines in the topic ${this.configs.topic}`,
    );
  }

  private reconcile(): void {
    const { configs, supervisors, pool, log } = this;
    if (this.active.hasEnded) return;
    const options = {
      pool,
      log,
      waitsForInputs: true,
      watchesLagAfterFailure: true,
      stallMs: this.file.http.stallMs,
      onChange: (): void => this.statuses.publish(),
    };
    for (const name of new Set([...supervisors.keys(), ...configs.stored.keys()])) {
      const supervisor = getOrAdd(
        supervisors,
        name,
        () =>
          new PipelineSupervisor(name, (config: Config) => pipelineFrom(name, config, this.file), options),
      );
      const stored = configs.stored.get(name);
      void supervisor.setDesired(stored && { ...stored, state: configs.stateOf(name) }).then(() => {
        if (supervisor.isEmpty && supervisors.get(name) === supervisor && supervisors.delete(name))
          this.statuses.publish();
      });
    }
  }
}
