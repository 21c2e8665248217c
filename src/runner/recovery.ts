// Decides which failures of a processing loop are cured by rewinding to the committed offsets with a new
// producer.
import type { Lifetime } from '../base/lifetime';
import { hasCode } from '../kafka/errors';
import { BatchRefused } from '../kafka/producer';
import { TRANSACTION_IN_DOUBT } from '../kafka/transactions';
import type { OutputTopics } from './outputs/output-topics';
import { RecordError } from './task';

export const PARTITIONS_LOST = 'PARTITIONS_LOST';
export const TOPIC_CHANGED = 'TOPIC_CHANGED';

const STATE_IN_DOUBT = [
  PARTITIONS_LOST,
  TOPIC_CHANGED,
  TRANSACTION_IN_DOUBT,
  'PRODUCER_FENCED',
  'INVALID_PRODUCER_EPOCH',
  'INVALID_PRODUCER_ID_MAPPING',
  'INVALID_TXN_STATE',
  'UNKNOWN_PRODUCER_ID',
  'OUT_OF_ORDER_SEQUENCE_NUMBER',
  'TRANSACTION_ABORTABLE',
  'TRANSACTION_COORDINATOR_FENCED',
];

/**
 * After a refused batch, this also updates the topic's limits. `limitsVersion` is their version when the loop
 * began.
 */
export async function canRecover(
  error: unknown,
  outputTopics: OutputTopics,
  limitsVersion: number,
  lifetime: Lifetime,
): Promise<boolean> {
  if (error instanceof BatchRefused) return outputTopics.updateLimitsAfter(error, limitsVersion, lifetime);
  return !(error instanceof RecordError) && hasCode(error, ...STATE_IN_DOUBT);
}
