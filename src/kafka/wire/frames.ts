import { TidemillError } from '../../base/errors';

export type Allocate = (length: number) => Buffer;

const MAX_FRAME_SIZE = 2 ** 28;
const SIZE_BYTES = 4;

/** Cuts a socket's bytes into size-prefixed frames. Most of a large frame is read straight into its final buffer. */
export class FrameReader {
  private readonly scratch = Buffer.allocUnsafeSlow(2 ** 14);
  private readonly size = Buffer.alloc(SIZE_BYTES);
  /** The size is filled first, then the frame that it announces. */
  private target: Buffer = this.size;
  private filled = 0;

  constructor(
    private readonly allocate: Allocate,
    private readonly onFrame: (frame: Buffer) => void,
  ) {}

  /** Where the socket is to put its next bytes. */
  nextReadBuffer(): Buffer {
    return this.target === this.size ? this.scratch : this.target.subarray(this.filled);
  }

  received(count: number, space: Uint8Array): void {
    if (space !== this.scratch) return this.advance(count);
    for (let at = 0; at < count;) {
      const copied = this.scratch.copy(this.target, this.filled, at, count);
      at += copied;
      this.advance(copied);
    }
  }

  private advance(count: number): void {
    this.filled += count;
    if (this.filled < this.target.length) return;
    const done = this.target;
    this.filled = 0;
    this.target = done === this.size ? this.allocate(this.announcedSize()) : this.size;
    if (done !== this.size) this.onFrame(done);
  }

  private announcedSize(): number {
    const size = this.size.readInt32BE();
    if (size >= SIZE_BYTES && size <= MAX_FRAME_SIZE) return size;
    const isTlsAlert = this.size[0] === 0x15 && this.size[1] === 0x03;
    throw isTlsAlert
      ? new TidemillError('TLS_REQUIRED', 'it expects TLS: set kafka.tls')
      : new TidemillError('NOT_KAFKA', "it does not answer in Kafka's protocol");
  }
}
