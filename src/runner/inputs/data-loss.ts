// Reports lost input records, and applies the `onDataLoss` policy.
import { TidemillError } from '../../base/errors';
import type { Log } from '../../base/log';
import type { Pipeline } from '../../config/load';
import { nameOf, namesOf, type Position, type TopicPartition } from '../../kafka/partitions';

export const TOPIC_DELETED = 'TOPIC_DELETED';

/** A reported loss throws under `onDataLoss: fail`, and is logged under `skip`. */
export class DataLoss {
  count = 0;

  constructor(
    private readonly policy: Pipeline['onDataLoss'],
    private readonly log: Log,
  ) {}

  get stopsTheJob(): boolean {
    return this.policy === 'fail';
  }

  /** The position is outside the log, which holds the offsets from `first` up to `end`. */
  outOfRange(position: Position, first: number, end: number): void {
    const { offset } = position;
    const problem =
      offset < first
        ? `offsets ${offset} to ${first - 1} of ${nameOf(position)} were deleted before they were read`
        : `${nameOf(position)} ends at ${end}, before the group's offset ${offset}, so it was made anew or has lost records`;
    this.report('OFFSET_OUT_OF_RANGE', problem, String(first));
  }

  truncated(position: Position, divergesAt: number): void {
    const lost = `offsets ${divergesAt} to ${position.offset - 1} were read from an earlier leader, and the present one does not have those records`;
    const problem = `the log of ${nameOf(position)} diverges at offset ${divergesAt}, as after an unclean election: ${lost}`;
    this.report('LOG_TRUNCATED', problem, String(divergesAt));
  }

  recreated(topic: string): void {
    const problem = `the input topic ${topic} was deleted and made anew, so any records that were not yet read from the old one are lost`;
    this.report('TOPIC_RECREATED', problem, 'the start of the new one');
  }

  /** This copy can resume exactly in the `restored` partitions. In the `unknown` ones, the group's position is lost. */
  offsetsDeleted(restored: readonly Position[], unknown: readonly TopicPartition[]): void {
    const code = 'OFFSETS_DELETED';
    const problem = "the group's offsets were deleted while it ran";
    if (restored.length > 0)
      this.log.error(
        { code },
        `${problem}; going on in ${namesOf(restored)} from those that this copy last committed`,
      );
    if (unknown.length === 0) return;
    const consequence = `it is not known how far it had come in ${namesOf(unknown)}, and records that are read again will be written again`;
    this.report(code, `${problem}, so ${consequence}`, 'their first records');
  }

  /** A deleted topic never stops the job, since it cannot be resumed at a wrong offset. Returns the logged message. */
  deleted(topic: string, unread: number): string {
    const known =
      unread > 0
        ? `at least ${unread} of its records were not yet read, and are lost`
        : 'any records that were not yet read are lost';
    const problem = `the input topic ${topic} was deleted; ${known}`;
    this.count++;
    this.log.error({ code: TOPIC_DELETED, topic, unread }, problem);
    return problem;
  }

  private report(code: string, problem: string, resumeAt: string): void {
    this.count++;
    if (this.stopsTheJob)
      throw new TidemillError(code, `${problem}; to go on from ${resumeAt}, set onDataLoss: skip`);
    this.log.error({ code }, `${problem}; going on from ${resumeAt}`);
  }
}
