/** The time constant of the moving average. */
const TIME_CONSTANT_MS = 2000;
/** The estimate starts low and grows by half with each task, so that little is in flight when a quota is first hit. */
const FIRST_BYTES_PER_SECOND = 2 ** 18;

/** A moving average of how fast brokers acknowledge output. It counts only the time when some output is in flight. */
export class AckRate {
  bytesPerSecond = FIRST_BYTES_PER_SECOND;
  private lastAckAt = 0;

  /** Acknowledgements must be recorded in the order sent. The times are in milliseconds. */
  record(bytes: number, sentAt: number, now = performance.now()): void {
    const busyMs = Math.max(0.001, now - Math.max(sentAt, this.lastAckAt));
    this.lastAckAt = now;
    const weight = -Math.expm1(-busyMs / TIME_CONSTANT_MS);
    this.bytesPerSecond += weight * ((1000 * bytes) / busyMs - this.bytesPerSecond);
  }
}
