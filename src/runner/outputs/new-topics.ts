// The settings of a topic that a pipeline creates. It keeps records at least as long, and as safely, as the
// inputs do: of each setting it takes the most generous value that an input has.
import { cleanupPolicies, limitOf } from '../../kafka/topic-rules';
import type { NewTopic, TopicSettings } from '../../kafka/topics';

export interface InputTopicConfig {
  readonly partitions: number;
  readonly replicas: number;
  readonly settings: TopicSettings;
}

export interface TopicOverrides {
  readonly partitions?: number;
  readonly replicas?: number;
  readonly config?: Readonly<Record<string, string>>;
}

/** How each setting's values compare. The highest rank is the most generous. */
const GENEROSITY_RANKS: Readonly<Record<string, (value: string) => number>> = {
  'min.insync.replicas': Number,
  'unclean.leader.election.enable': (value) => Number(value === 'false'),
  'retention.ms': limitOf,
  'retention.bytes': limitOf,
  'delete.retention.ms': limitOf,
  'min.compaction.lag.ms': limitOf,
  'max.message.bytes': limitOf,
  'message.timestamp.before.max.ms': limitOf,
  'message.timestamp.after.max.ms': limitOf,
  'message.timestamp.difference.max.ms': limitOf,
};

const NO_LIMITS = { 'retention.ms': '-1', 'retention.bytes': '-1' };
const KAFKAS_MAX_MESSAGE_BYTES = 1_048_588;
/** The extra bytes that are allowed for a dead letter's error headers. */
const DEAD_LETTER_MARGIN = 2 ** 14;

export function planOutputTopic(inputs: readonly InputTopicConfig[], overrides: TopicOverrides): NewTopic {
  return newTopic(inputs, overrides, overrides.config?.['cleanup.policy'] ?? cleanupPolicyFor(inputs));
}

/** A dead-letter topic is never compacted, since every bad record matters, even among those with one key. */
export function planDeadLetterTopic(
  inputs: readonly InputTopicConfig[],
  overrides: TopicOverrides,
): NewTopic {
  const topic = newTopic(inputs, overrides, 'delete');
  const sizes = inputs.map(({ settings }) =>
    Number(settings.get('max.message.bytes')?.value ?? KAFKAS_MAX_MESSAGE_BYTES),
  );
  const size = String(Math.min(2 ** 31 - 1, Math.max(...sizes) + DEAD_LETTER_MARGIN));
  const settings = {
    ...topic.settings,
    'max.message.bytes': overrides.config?.['max.message.bytes'] ?? size,
  };
  return { ...topic, settings };
}

function newTopic(inputs: readonly InputTopicConfig[], overrides: TopicOverrides, policy: string): NewTopic {
  const partitions = overrides.partitions ?? Math.max(...inputs.map((input) => input.partitions));
  const replicas = overrides.replicas ?? Math.max(...inputs.map((input) => input.replicas));
  const settings = mostGenerous(inputs);

  // If min.insync.replicas exceeded the replication factor, no write could succeed.
  const inSync = Math.max(
    ...inputs.map((input) => Number(input.settings.get('min.insync.replicas')?.value ?? 1)),
  );
  if (inSync > replicas) settings['min.insync.replicas'] = String(replicas);

  // An input that is only compacted, or whose settings are unknown, may hold records of any age.
  const isLostToRetention = (input: InputTopicConfig): boolean => {
    const policies = policiesOf(input);
    return (
      input.settings.size === 0 ||
      (!policies.includes('delete') && cleanupPolicies(policy).includes('delete'))
    );
  };
  if (inputs.some(isLostToRetention)) Object.assign(settings, NO_LIMITS);
  return { partitions, replicas, settings: { ...settings, ...overrides.config, 'cleanup.policy': policy } };
}

/** A value that the input inherits from the cluster is not copied, since some hosted services let no client set it. */
function mostGenerous(inputs: readonly InputTopicConfig[]): Record<string, string> {
  const chosen: Record<string, string> = {};
  for (const [name, rank] of Object.entries(GENEROSITY_RANKS)) {
    const candidates = inputs.flatMap(({ settings }) => settings.get(name) ?? []);
    const highest = Math.max(...candidates.map(({ value }) => rank(value)));
    const own = candidates.find(({ value, isInherited }) => !isInherited && rank(value) === highest);
    if (own) chosen[name] = own.value;
  }
  return chosen;
}

/** Compaction would drop records that an input without it keeps. */
function cleanupPolicyFor(inputs: readonly InputTopicConfig[]): string {
  const allHave = (policy: string): boolean => inputs.every((input) => policiesOf(input).includes(policy));
  if (!allHave('compact')) return 'delete';
  return allHave('delete') ? 'compact,delete' : 'compact';
}

function policiesOf({ settings }: InputTopicConfig): string[] {
  return cleanupPolicies(settings.get('cleanup.policy')?.value);
}
