// The limits of one output topic: its settings, and the rules that are inferred from batches the broker
// refused.
import type { BatchRefused } from '../../kafka/producer';
import { isCompressed, recordCount } from '../../kafka/records/batch';
import type { TopicRules } from '../../kafka/topic-rules';
import { MAX_BATCH_BYTES, type OutputLimits, type RefusedRecord } from '../task';

/** A record that is this close to being too old would be so by the time it reaches the broker. */
const TRANSIT_MS = 1000;
const FIRST_MARGIN_MS = 250;
/** After this time, a record that breaks an inferred rule is sent as a probe, to see whether the rule still holds. */
const INFERRED_RULES_TRUST_MS = 1000;
const REFUSAL_TTL_MS = 30_000;
const MAX_REFUSED_RECORDS = 100;
/** A codec adds a little to data that it cannot shrink. */
const RECOMPRESSION_FACTOR = 0.95;

/** Rules that the broker's refusals have revealed, and that the topic's settings do not show. */
interface InferredRules extends Partial<Pick<TopicRules, 'isCompacted' | 'maxBehindMs' | 'maxAheadMs'>> {
  /** The range of timestamps is narrowed by this at both ends. */
  readonly marginMs?: number;
}

export class TopicLimits {
  private targetBytes: number;
  private sizeCheck: OutputLimits['sizeCheck'];
  private inferredRules?: InferredRules;
  private refusedRecords: RefusedRecord[] = [];
  private refusedAt = 0;

  /** `maxRequestBatchBytes` is the size of the largest batch that fits in a request. */
  constructor(
    readonly rules: TopicRules,
    private readonly maxRequestBatchBytes: number,
  ) {
    const { storage, maxBatchBytes } = rules;
    const safeBytes = storage === 'recompressed' ? RECOMPRESSION_FACTOR * maxBatchBytes : maxBatchBytes;
    this.targetBytes = Math.floor(Math.min(MAX_BATCH_BYTES, safeBytes, maxRequestBatchBytes));
    this.sizeCheck =
      storage === 'as-sent' ? 'compressed' : storage === 'uncompressed' ? 'uncompressed' : 'broker';
  }

  current(): OutputLimits {
    const { targetBytes, sizeCheck, maxRequestBatchBytes, rules, inferredRules } = this;
    const {
      maxBatchBytes,
      isCompacted,
      maxBehindMs,
      maxAheadMs,
      marginMs = 0,
    } = { ...rules, ...inferredRules };
    const ageMs = Date.now() - this.refusedAt;
    return {
      targetBytes,
      maxBatchBytes,
      maxRequestBatchBytes,
      sizeCheck,
      isCompacted,
      maxBehindMs: narrowed(maxBehindMs, Math.min(TRANSIT_MS, maxBehindMs / 10) + marginMs),
      maxAheadMs: narrowed(maxAheadMs, marginMs),
      hasOneTimestampLimit: rules.hasOneTimestampLimit,
      areRulesInDoubt: inferredRules !== undefined && ageMs > INFERRED_RULES_TRUST_MS,
      refusedRecords: ageMs < REFUSAL_TTL_MS ? this.refusedRecords : [],
    };
  }

  /** Called when the broker accepts a record that was sent alone, in a batch of `batchBytes`. */
  probeAccepted(batchBytes: number, brokeRule: boolean): void {
    const provenBytes = Math.min(MAX_BATCH_BYTES, Math.floor(RECOMPRESSION_FACTOR * batchBytes));
    this.targetBytes = Math.max(this.targetBytes, provenBytes);
    if (brokeRule) this.inferredRules = undefined;
  }

  /** `record` is the input record's `recordName`. */
  probeRefused(record: string, refusal: BatchRefused): void {
    const code = refusal.isTooLarge ? 'RECORD_TOO_LARGE' : refusal.lacksKey ? 'NULL_KEY' : refusal.code;
    const earlier = this.current().refusedRecords.slice(-MAX_REFUSED_RECORDS);
    this.refusedRecords = [...earlier, { record, code, reason: refusal.reason }];
    this.refusedAt = Date.now();
    if (!refusal.isTooLarge) this.inferredRules = { ...this.inferredRules, ...rulesNamedIn(refusal) };
  }

  /** Tightens the limits after a refusal that the settings do not explain. Returns false if it reveals no rule. */
  applyRefusal(refusal: BatchRefused): boolean {
    if (refusal.isTooLarge) return this.shrinkBatches(refusal);
    const named = rulesNamedIn(refusal);
    // The batch was late, the clocks differ, or the settings cannot be read.
    const widensMargin = refusal.code === 'INVALID_TIMESTAMP';
    const marginMs = widensMargin ? Math.max(FIRST_MARGIN_MS, 2 * (this.inferredRules?.marginMs ?? 0)) : 0;
    const limitMs = Math.min(this.rules.maxBehindMs, this.rules.maxAheadMs);
    if (!named && !(widensMargin && marginMs < limitMs && limitMs < Infinity)) return false;
    this.inferredRules = { ...this.inferredRules, ...named, ...(widensMargin && { marginMs }) };
    this.refusedAt = Date.now();
    return true;
  }

  /** Smaller batches make no record bad. A record that is larger than a batch is sent alone, as a probe. */
  private shrinkBatches({ batch: { records } }: BatchRefused): true {
    const tellsSize = !isCompressed(records) || recordCount(records) === 1;
    this.targetBytes = Math.min(this.targetBytes, tellsSize ? records.length : Infinity) >> 1;
    this.sizeCheck = 'broker';
    return true;
  }
}

/** From Kafka 2.4 on, a broker's refusal says which rule a record broke. */
function rulesNamedIn({ lacksKey, reason }: BatchRefused): InferredRules | undefined {
  if (lacksKey) return { isCompacted: true };
  const range = /within \[(-?\d+), (-?\d+)\]/.exec(reason);
  if (!range) return undefined;
  return { maxBehindMs: Date.now() - Number(range[1]), maxAheadMs: Number(range[2]) - Date.now() };
}

/** A margin never takes more than half of a limit. */
function narrowed(limitMs: number, marginMs: number): number {
  return limitMs - Math.min(marginMs, Math.abs(limitMs) / 2);
}
