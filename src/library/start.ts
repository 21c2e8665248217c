import { SILENT, type Log } from '../base/log';
import { loadPipeline } from '../config/load';
import { objectSource } from '../config/source';
import { readYamlFile } from '../config/yaml-source';
import { runStandalone } from '../server/standalone';

export interface StartOptions {
  /** Finish at the end offsets that are seen at the start. */
  readonly untilEnd?: boolean;
  /** Such as a pino logger. By default nothing is logged. */
  readonly log?: Log;
}

export interface PipelineStatus {
  readonly state: 'starting' | 'running' | 'stopping' | 'stopped' | 'failed';
  readonly read: number;
  readonly written: number;
  readonly filtered: number;
  readonly failed: number;
  /** The records past the committed offsets, in the partitions that are assigned to this consumer or to none. */
  readonly lag: number;
}

export interface RunningPipeline {
  /**
   * Resolves after `stop`, or at the end offsets under `untilEnd`, and rejects with what made the
   * pipeline fail.
   */
  readonly finished: Promise<void>;
  status(): PipelineStatus;
  /** Writes and commits what is in flight, and returns `finished`. */
  stop(): Promise<void>;
}

/** `pipeline` is the path of a pipeline file, or an object with the same keys. A mistake in it throws at once. */
export function start(
  pipeline: string | Readonly<Record<string, unknown>>,
  options: StartOptions = {},
): RunningPipeline {
  const source = typeof pipeline === 'string' ? readYamlFile(pipeline) : objectSource(pipeline);
  const { runner, finished, stop } = runStandalone(
    loadPipeline(source),
    options.log ?? SILENT,
    options.untilEnd,
  );
  return {
    finished,
    stop,
    status: () => ({ state: runner.phase, ...runner.stats.counts, lag: runner.progress.lag }),
  };
}
