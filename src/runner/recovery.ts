// Which failures of a flow are mended by going back to the committed offsets with a new producer.
import { hasCode } from '../kafka/errors';
import { BatchTooLarge } from '../kafka/producer';
import { TRANSACTION_IN_DOUBT } from '../kafka/transactions';
import { RecordError } from './task';
import type { Routes } from './routes';

export const PARTITIONS_LOST = 'PARTITIONS_LOST';

const STATE_IN_DOUBT = [
  PARTITIONS_LOST,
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
const AGAINST_TOPIC_RULES = ['MESSAGE_TOO_LARGE', 'INVALID_RECORD', 'INVALID_TIMESTAMP'];

/** Where a topic's rules are not what they were thought to be, it also corrects the routes. */
export async function canRecover(error: unknown, routes: Routes): Promise<boolean> {
  if (error instanceof RecordError) return false;
  if (hasCode(error, ...AGAINST_TOPIC_RULES) && (await routes.reread())) return true;
  if (!(error instanceof BatchTooLarge)) return hasCode(error, ...STATE_IN_DOUBT);
  routes.shrinkAfter(error);
  return true;
}
