import { pino } from 'pino';
import { TidemillError, UsageError } from '../base/errors';
import type { Details, Log } from '../base/log';
import { RecordError } from '../runner/task';
import { StatusLine } from './status-line';
import { paint, printable } from './terminal';

/** Plain lines above the status line on a terminal, and JSON lines anywhere else. Both go to standard error. */
export function openLog(status: StatusLine, showsPipelineNames = false): Log {
  if (!StatusLine.isShown) {
    const formatters = { level: (level: string): object => ({ level }) };
    const destination = pino.destination({ fd: 2, sync: true });
    return pino({ base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, destination);
  }
  const line =
    (style?: 'yellow' | 'red'): Log['info'] =>
    ({ pipeline }, message) => {
      const text = printable(showsPipelineNames && pipeline ? `${pipeline}: ${message}` : message);
      const time = paint('dim', new Date().toTimeString().slice(0, 8), process.stderr);
      status.printAbove(`${time} ${style ? paint(style, text, process.stderr) : text}`);
    };
  return { info: line(), warn: line('yellow'), error: line('red') };
}

/** Returns the exit code. Usage errors and unexpected ones are rethrown, to be shown as plain text. */
export function logFailure(log: Log, error: unknown, details: Details = {}): number {
  if (error instanceof UsageError || !(error instanceof TidemillError)) throw error;
  const record = error instanceof RecordError ? error.record : undefined;
  const position = { topic: record?.topic, partition: record?.partition, offset: record?.offset };
  log.error({ ...details, code: error.code, ...position }, `${error.message} [${error.code}]`);
  return 1;
}

/**
 * The first signal starts a graceful shutdown. A second exits at once, and uncommitted records are read
 * again later.
 */
export function stopOnSignals(log: Log, stop: () => Promise<unknown>): void {
  let firstAt = 0;
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      // Under npm one Ctrl+C arrives twice, from the terminal and from npm, so a quick repeat is ignored.
      if (firstAt > 0) {
        if (Date.now() - firstAt > 500) process.exit(1);
        return;
      }
      firstAt = Date.now();
      log.info({ signal }, 'stopping: writing and committing what is in flight');
      stop().catch(() => {});
    });
  }
}
