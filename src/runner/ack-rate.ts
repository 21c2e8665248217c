/** The rate follows a change within a few times this. */
const TIME_CONSTANT_MS = 2000;
/** It starts low and grows by half with each task, so that a quota is met with little in flight. */
const FIRST_BYTES_PER_SECOND = 2 ** 18;

/** How fast the brokers acknowledge what they are given, counting only the time in which some of it waits. */
export class AckRate {
  bytesPerSecond = FIRST_BYTES_PER_SECOND;
  private lastAckAt = 0;

  /** Acknowledgements come in the order sent. The times are in milliseconds. */
  record(bytes: number, sentAt: number, now = performance.now()): void {
    const busyMs = Math.max(0.001, now - Math.max(sentAt, this.lastAckAt));
    this.lastAckAt = now;
    const weight = -Math.expm1(-busyMs / TIME_CONSTANT_MS);
    this.bytesPerSecond += weight * ((1000 * bytes) / busyMs - this.bytesPerSecond);
  }
}
