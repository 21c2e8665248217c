// One pipeline's place on one worker. It keeps what runs in line with what is stored.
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
  private wanted?: DesiredState;
  private applied?: DesiredState;
  private mustRestart = false;
  /** Why the config gives no pipeline. */
  private problem?: unknown;
  private readonly changes = new SerialQueue();

  constructor(
    private readonly name: string,
    private readonly load: (config: Config) => Pipeline,
    private readonly options: RunOptions & { onChange(): void },
  ) {}

  /** Undefined removes it. Resolves when that is so. */
  want(wanted: DesiredState | undefined): Promise<void> {
    this.wanted = wanted;
    return this.changes.add(() => this.apply());
  }

  restart(): void {
    this.mustRestart = true;
    void this.want(this.wanted);
  }

  get isEmpty(): boolean {
    return !this.wanted && !this.applied;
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
      this.wanted?.revision === this.applied?.revision &&
      this.wanted?.state === this.applied?.state
    )
      return;
    await this.runner?.stop().catch(() => {});
    const wanted = (this.applied = this.wanted);
    [this.runner, this.pipeline, this.problem, this.mustRestart] = [undefined, undefined, undefined, false];
    try {
      if (wanted?.problem) throw new UsageError('UNREADABLE_CONFIG', wanted.problem);
      this.pipeline = wanted && this.load(wanted.config);
    } catch (error) {
      this.problem = error;
      this.logFailure(error);
    }
    if (this.pipeline && wanted?.state === 'RUNNING') {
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
