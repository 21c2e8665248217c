// What one topic is believed to accept: its settings, corrected by what its broker has refused.
import type { BatchRefused } from '../../kafka/producer';
import { isCompressed, recordCount } from '../../kafka/records/batch';
import type { TopicRules } from '../../kafka/topic-rules';
import { MAX_BATCH_BYTES, type OutputLimits } from '../task';

/** A record that is this close to being too old would be so by the time it reaches the broker. */
const TRANSIT_MS = 1000;
const FIRST_MARGIN_MS = 250;
/** What makes records bad is forgotten after this, so that the broker is asked again. */
const CORRECTION_LIFE_MS = 60_000;
const MAX_REFUSED_RECORDS = 100;
/** A codec adds a little to data that it cannot shrink. */
const RECOMPRESSION_SHARE = 0.95;

/** What the broker's refusals have shown of rules that the settings do not. */
interface Correction extends Partial<Pick<TopicRules, 'isCompacted' | 'maxBehindMs' | 'maxAheadMs'>> {
  /** Kept from both ends of the range of timestamps. */
  readonly marginMs?: number;
}

export class TopicLimits {
  private targetBytes: number;
  private sizeCheck: OutputLimits['sizeCheck'];
  private correction: Correction = {};
  private refusedRecords: string[] = [];
  private correctedAt = 0;

  /** `requestRoom` is the largest batch that fits in a request. */
  constructor(
    readonly rules: TopicRules,
    private readonly requestRoom: number,
  ) {
    const { storage, maxBatchBytes } = rules;
    const safeBytes = storage === 'recompressed' ? RECOMPRESSION_SHARE * maxBatchBytes : maxBatchBytes;
    this.targetBytes = Math.floor(Math.min(MAX_BATCH_BYTES, safeBytes, requestRoom));
    this.sizeCheck =
      storage === 'as-sent' ? 'compressed' : storage === 'uncompressed' ? 'uncompressed' : 'broker';
  }

  current(): OutputLimits {
    this.forgetOldCorrections();
    const { targetBytes, sizeCheck, requestRoom, refusedRecords } = this;
    const {
      maxBatchBytes,
      isCompacted,
      maxBehindMs,
      maxAheadMs,
      marginMs = 0,
    } = { ...this.rules, ...this.correction };
    const transitMs = Math.min(TRANSIT_MS, maxBehindMs / 10);
    return {
      ...{ targetBytes, maxBatchBytes, requestRoom, sizeCheck, refusedRecords, isCompacted },
      hasOneTimestampLimit: this.rules.hasOneTimestampLimit,
      maxBehindMs: narrowed(maxBehindMs, transitMs + marginMs),
      maxAheadMs: narrowed(maxAheadMs, marginMs),
    };
  }

  /** The broker has judged a record that was sent alone. `record` is as `recordName` gives it. */
  noteTrial(record: string, batchBytes: number, isAccepted: boolean): void {
    if (isAccepted) {
      this.targetBytes = Math.max(
        this.targetBytes,
        Math.min(MAX_BATCH_BYTES, Math.floor(RECOMPRESSION_SHARE * batchBytes)),
      );
      return;
    }
    this.refusedRecords = [...this.refusedRecords.slice(-MAX_REFUSED_RECORDS), record];
    this.correctedAt = Date.now();
  }

  /** For a refusal that the settings do not explain. False if nothing can be learned from it. */
  correct(refusal: BatchRefused): boolean {
    if (refusal.isTooLarge) return this.shrinkBatches(refusal);
    this.forgetOldCorrections();
    const correction =
      refusal.code === 'INVALID_TIMESTAMP' ? this.narrowTimestamps(refusal) : this.requireKeys(refusal);
    if (!correction) return false;
    this.correction = { ...this.correction, ...correction };
    this.correctedAt = Date.now();
    return true;
  }

  /** This makes no record bad. One that is larger than a batch is sent alone, for the broker to judge. */
  private shrinkBatches({ batch: { records } }: BatchRefused): true {
    const tellsSize = !isCompressed(records) || recordCount(records) === 1;
    this.targetBytes = Math.min(this.targetBytes, tellsSize ? records.length : Infinity) >> 1;
    this.sizeCheck = 'broker';
    return true;
  }

  /** The batch was late, the clocks differ, or the settings cannot be read. From Kafka 2.4 on, the broker says what it takes. */
  private narrowTimestamps({ reason }: BatchRefused): Correction | undefined {
    const marginMs = Math.max(FIRST_MARGIN_MS, 2 * (this.correction.marginMs ?? 0));
    const range = /within \[(-?\d+), (-?\d+)\]/.exec(reason);
    if (range)
      return {
        marginMs,
        maxBehindMs: Date.now() - Number(range[1]),
        maxAheadMs: Number(range[2]) - Date.now(),
      };
    const limitMs = Math.min(this.rules.maxBehindMs, this.rules.maxAheadMs);
    return limitMs < Infinity && marginMs < limitMs ? { marginMs } : undefined;
  }

  private requireKeys({ reason }: BatchRefused): Correction | undefined {
    return reason.includes('without key') ? { isCompacted: true } : undefined;
  }

  private forgetOldCorrections(): void {
    if (Date.now() - this.correctedAt < CORRECTION_LIFE_MS) return;
    this.correction = {};
    this.refusedRecords = [];
  }
}

/** A margin never takes more than half of a limit. */
function narrowed(limitMs: number, marginMs: number): number {
  return limitMs - Math.min(marginMs, Math.abs(limitMs) / 2);
}
