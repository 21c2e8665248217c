// Starts and stops one pipeline on this worker, to match its config and target state in the config topic.
import { SerialQueue } from '../../base/async';
import { messageOf, UsageError } from '../../base/errors';
import type { Pipeline } from '../../config/load';
import { Runner, type RunOptions } from '../../runner/runner';
import { idleReport, reportOf, type PipelineReport } from '../reports';
import type { Config, StoredConfig, TargetState } from './configs';

export interface DesiredState extends StoredConfig {
  readonly state: TargetState;
}

export class PipelineSupervisor {
  runner?: Runner;
  pipeline?: Pipeline;
  private desired?: DesiredState;
  private applied?: DesiredState;
  private mustRestart = false;
  /** The error from loading the config, if that failed. */
  private problem?: unknown;
  private readonly changes = new SerialQueue();

  constructor(
    private readonly name: string,
    private readonly load: (config: Config) => Pipeline,
    private readonly options: RunOptions & { onChange(): void },
  ) {}

  /** Resolves once the change is applied. Undefined stops the pipeline and removes it. */
  setDesired(desired: DesiredState | undefined): Promise<void> {
    this.desired = desired;
    return this.changes.add(() => this.apply());
  }

  restart(): void {
    this.mustRestart = true;
    void this.setDesired(this.desired);
  }

  get isEmpty(): boolean {
    return !this.desired && !this.applied;
  }

  report(): PipelineReport {
    const { name, runner, applied, problem } = this;
    if (runner)
      return this.mustRestart
        ? { ...reportOf(runner), state: 'RESTARTING', trace: undefined }
        : reportOf(runner);
    if (applied?.state === 'RUNNING') return idleReport(name, 'FAILED', problem);
    return idleReport(name, applied?.state ?? 'UNASSIGNED');
  }

  private async apply(): Promise<void> {
    if (
      !this.mustRestart &&
      this.desired?.revision === this.applied?.revision &&
      this.desired?.state === this.applied?.state
    )
      return;
    await this.runner?.stop().catch(() => {});
    const desired = (this.applied = this.desired);
    this.runner = undefined;
    this.pipeline = undefined;
    this.problem = undefined;
    this.mustRestart = false;
    try {
      if (desired?.problem) throw new UsageError('UNREADABLE_CONFIG', desired.problem);
      this.pipeline = desired && this.load(desired.config);
    } catch (error) {
      this.problem = error;
      this.logFailure(error);
    }
    if (this.pipeline && desired?.state === 'RUNNING') {
      this.runner = new Runner(this.pipeline, this.options);
      void this.runner.finished.catch((error) => this.logFailure(error)).then(this.options.onChange);
    }
    this.options.onChange();
  }

  private logFailure(error: unknown): void {
    this.options.log.error(
      { pipeline: this.name, code: (error as { code?: string }).code },
      `failed: ${messageOf(error)}`,
    );
  }
}
