import { TidemillError } from '../base/errors';
import { RetriableError } from '../base/lifetime';
import { errorCodes, type ErrorDescription } from './wire/kafkajs';

const ERRORS_MISSING_FROM_KAFKAJS: ErrorDescription[] = [
  { code: 89, type: 'THROTTLING_QUOTA_EXCEEDED', retriable: true, message: 'A quota is used up' },
  {
    code: 90,
    type: 'PRODUCER_FENCED',
    retriable: false,
    message: 'The transaction timed out or was taken over',
  },
  { code: 100, type: 'UNKNOWN_TOPIC_ID', retriable: true, message: 'The broker does not have the topic' },
  { code: 103, type: 'INCONSISTENT_TOPIC_ID', retriable: true, message: 'The topic has another id now' },
  {
    code: 106,
    type: 'FETCH_SESSION_TOPIC_ID_ERROR',
    retriable: true,
    message: 'The fetch session is outdated',
  },
  { code: 120, type: 'TRANSACTION_ABORTABLE', retriable: false, message: 'The transaction must be aborted' },
];
const BY_CODE = new Map([...errorCodes, ...ERRORS_MISSING_FROM_KAFKAJS].map((error) => [error.code, error]));
const ALSO_RETRIABLE = ['UNKNOWN', 'BROKER_NOT_AVAILABLE', 'OPERATION_NOT_ATTEMPTED'];

/** Messages for errors that one of our settings causes, since Kafka's own message does not name the setting. */
const SETTING_HINTS: Readonly<Record<string, string>> = {
  INVALID_TRANSACTION_TIMEOUT: "kafka.transactionTimeoutMs is above the broker's transaction.max.timeout.ms",
  INVALID_SESSION_TIMEOUT:
    "kafka.sessionTimeoutMs is outside the broker's group.min.session.timeout.ms and group.max.session.timeout.ms",
};

/** The error's `code` is Kafka's name for it. `action` says what failed, and follows "cannot" in the message. */
export function kafkaError(code: number, action: string, detail?: string | null): TidemillError {
  const known = BY_CODE.get(code) ?? { type: `KAFKA_ERROR_${code}`, retriable: false, message: 'Refused' };
  if (known.retriable || ALSO_RETRIABLE.includes(known.type))
    return new RetriableError(known.type, detail || known.message);
  const reason = known.type.endsWith('AUTHORIZATION_FAILED')
    ? 'the broker denies access; an ACL is missing'
    : (SETTING_HINTS[known.type] ?? (detail || known.message));
  return new TidemillError(known.type, `cannot ${action}: ${reason} (${known.type})`);
}

export function describeError(code: number): string {
  return BY_CODE.get(code)?.message ?? `error ${code}`;
}

export function check({ error }: { readonly error: number }, action: string): void {
  if (error !== 0) throw kafkaError(error, action);
}

/** Throws a fatal error in preference to a retriable one, which may be only a side effect of it. */
export function checkAll<T extends { readonly error: number }>(
  results: readonly T[],
  action: (result: T) => string,
): void {
  const errors = results
    .filter(({ error }) => error !== 0)
    .map((result) => kafkaError(result.error, action(result)));
  if (errors.length > 0) throw errors.find((error) => !(error instanceof RetriableError)) ?? errors[0];
}

export function isError(code: number, ...names: string[]): boolean {
  return names.includes(BY_CODE.get(code)?.type ?? '');
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof TidemillError && codes.includes(error.code);
}

/** Kafka's UNKNOWN_SERVER_ERROR. */
export const UNKNOWN_ERROR = -1;

/** No answer came, so it is unknown whether the broker acted on the request. */
export const CONNECTION_LOST = 'CONNECTION_LOST';
