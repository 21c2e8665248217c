export type Details = Readonly<Record<string, unknown>>;

/** The part of a pino logger that is used, so that a program can bring its own. */
export interface Log {
  info(details: Details, message: string): void;
  warn(details: Details, message: string): void;
  error(details: Details, message: string): void;
}

const ignore = (): void => {};
export const SILENT: Log = { info: ignore, warn: ignore, error: ignore };

export function withDetails(log: Log, common: Details): Log {
  return {
    info: (details, message) => log.info({ ...common, ...details }, message),
    warn: (details, message) => log.warn({ ...common, ...details }, message),
    error: (details, message) => log.error({ ...common, ...details }, message),
  };
}
