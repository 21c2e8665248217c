import { pino } from 'pino';
import { TidemillError, UsageError } from '../base/errors';
import type { Details, Log } from '../base/log';
import { RecordError } from '../runner/task';
import { StatusLine } from './status-line';
import { paint, printable } from './terminal';

/** Plain lines above the status line on a terminal, and JSON lines anywhere else. Both go to standard error. */
export function openLog(status: StatusLine, namesPipelines = false): Log {
  if (!StatusLine.isShown) {
    const formatters = { level: (level: string): object => ({ level }) };
    const destination = pino.destination({ fd: 2, sync: true });
    return pino({ base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, destination);
  }
  const line =
    (style?: 'yellow' | 'red'): Log['info'] =>
    ({ pipeline }, message) => {
      const text = printable(namesPipelines && pipeline ? `${pipeline}: ${message}` : message);
      const time = paint('dim', new Date().toTimeString().slice(0, 8), process.stderr);
      status.printAbove(`${time} ${style ? paint(style, text, process.stderr) : text}`);
    };
  return { info: line(), warn: line('yellow'), error: line('red') };
}

/** Returns the exit code. A wrong pipeline is thrown on, to be shown as plain text. */
export function logFailure(log: Log, error: unknown, details: Details = {}): number {
  if (error instanceof UsageError || !(error instanceof TidemillError)) throw error;
  const record = error instanceof RecordError ? error.record : undefined;
  const place = { topic: record?.topic, partition: record?.partition, offset: record?.offset };
  log.error({ ...details, code: error.code, ...place }, `${error.message} [${error.code}]`);
  return 1;
}

/** The first signal stops in good order. A second ends the process at once, which loses nothing either. */
export function stopOnSignals(log: Log, stop: () => Promise<unknown>): void {
  let firstAt = 0;
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      // npm passes on a signal that the terminal has already sent to its whole group.
      if (firstAt > 0) return void (Date.now() - firstAt > 500 && process.exit(1));
      firstAt = Date.now();
      log.info({ signal }, 'stopping: writing and committing what is in flight');
      stop().catch(() => {});
    });
  }
}
