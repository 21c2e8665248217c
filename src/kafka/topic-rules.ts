// What a topic's settings demand of the records that are written to it.
import type { TopicSettings } from './topics';

export interface TopicRules {
  readonly maxBatchBytes: number;
  /**
   * Whether the broker stores a batch as sent, uncompressed, or in the topic's own codec. It checks the
   * batch's size both before and after converting it.
   */
  readonly storage: 'as-sent' | 'uncompressed' | 'recompressed' | 'unknown';
  readonly isCompacted: boolean;
  /** How far a record's timestamp may lie from the broker's clock. */
  readonly maxBehindMs: number;
  readonly maxAheadMs: number;
  /** True where `message.timestamp.difference.max.ms` sets both, as it did before Kafka 3.6. */
  readonly hasOneTimestampLimit: boolean;
  /** Records with an older timestamp are due for deletion as soon as they are written. */
  readonly retentionMs: number;
}

/** Parses a limit. Kafka writes "no limit" as -1 or as the largest long, and both become Infinity. */
export function limitOf(value: string | undefined): number {
  const limit = Number(value ?? -1);
  return limit < 0 || limit > Number.MAX_SAFE_INTEGER ? Infinity : limit;
}

export function cleanupPolicies(value = 'delete'): string[] {
  return value.split(',').map((policy) => policy.trim());
}

/** An unknown setting imposes no rule here, which leaves the check to the broker. */
export function rulesOf(settings: TopicSettings): TopicRules {
  const text = (name: string): string | undefined => settings.get(name)?.value;
  const usesBrokerTime = text('message.timestamp.type') === 'LogAppendTime';
  const timeLimit = (name: string): number => (usesBrokerTime ? Infinity : limitOf(text(name)));
  const timestampLimit = (side: 'before' | 'after'): number => {
    const own = timeLimit(`message.timestamp.${side}.max.ms`);
    return own < Infinity ? own : timeLimit('message.timestamp.difference.max.ms');
  };
  const policies = cleanupPolicies(text('cleanup.policy'));
  return {
    maxBatchBytes: Math.min(limitOf(text('max.message.bytes')), limitOf(text('segment.bytes'))),
    storage: settings.has('max.message.bytes') ? storageOf(text('compression.type')) : 'unknown',
    isCompacted: policies.includes('compact'),
    maxBehindMs: timestampLimit('before'),
    maxAheadMs: timestampLimit('after'),
    hasOneTimestampLimit: timeLimit('message.timestamp.difference.max.ms') < Infinity,
    retentionMs: policies.includes('delete') ? timeLimit('retention.ms') : Infinity,
  };
}

function storageOf(compression = 'producer'): TopicRules['storage'] {
  if (compression === 'producer') return 'as-sent';
  return compression === 'uncompressed' ? 'uncompressed' : 'recompressed';
}
