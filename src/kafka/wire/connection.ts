// One socket to one broker. kafkajs opens it; after that, requests go out without being copied.
import net from 'node:net';
import tls from 'node:tls';
import { awaitedLater } from '../../base/async';
import { sum } from '../../base/collections';
import { messageOf, TidemillError } from '../../base/errors';
import { isTlsRefusal } from '../../base/http';
import { PassingFault } from '../../base/lifetime';
import { addressText, type Address, type KafkaConfig } from '../config';
import { CONNECTION_LOST } from '../errors';
import { int16, int32, MessageReader, MessageWriter, skipTaggedFields } from './fields';
import { FrameReader, type Allocate } from './frames';
import { handshake } from './kafkajs';
import type { Api } from './messages';

interface Pending {
  readonly id: number;
  readonly timer: NodeJS.Timeout;
  resolve(frame: Buffer): void;
  reject(error: Error): void;
}

/** `frame` is the memory that the response's byte fields are views of. */
export type Framed<Response> = Response & { readonly frame: Buffer };

const KEEP_ALIVE_MS = 60_000;

export class Connection {
  unanswered = 0;
  private socket?: net.Socket;
  private readonly ready: Promise<void>;
  /** A broker answers in the order it was asked. */
  private readonly pending: Pending[] = [];
  private receive: (frame: Buffer) => void;
  private abortHandshake!: (error: Error) => void;
  private failure?: Error;
  private nextId = 0;

  private retiresAt = Infinity;

  constructor(
    private readonly address: Address,
    private readonly config: KafkaConfig,
    private readonly allocate: Allocate = Buffer.allocUnsafe,
  ) {
    const opening = handshake(address, config, (onConnect) => this.open(onConnect));
    this.receive = opening.receive;
    this.ready = awaitedLater(this.shakeHands(opening.run));
  }

  get isClosed(): boolean {
    return this.failure !== undefined;
  }

  /** False too when its SASL session nears its end. It then closes after its last answer. */
  get isUsable(): boolean {
    return !this.isClosed && Date.now() < this.retiresAt;
  }

  async send<Q, R>(api: Api<Q, R>, request: Q, timeoutMs: number): Promise<Framed<R>> {
    this.unanswered++;
    try {
      await this.ready;
      const frame = await this.exchange(api, request, timeoutMs);
      const reader = Object.assign(new MessageReader(frame), { at: 4, isFlexible: api.isFlexible });
      if (api.isFlexible) skipTaggedFields(reader);
      return { ...api.response.read(reader), frame };
    } finally {
      this.unanswered--;
      this.closeIfRetired();
    }
  }

  closeIfRetired(): void {
    if (this.unanswered === 0 && !this.isUsable) this.lose('its session is over');
  }

  close(reason: Error): void {
    this.failure ??= reason;
    this.socket?.destroy();
    this.abortHandshake(this.failure);
    for (const { timer, reject } of this.pending.splice(0)) {
      clearTimeout(timer);
      reject(this.failure);
    }
  }

  private lose(cause: string): void {
    this.close(new PassingFault(CONNECTION_LOST, `broker ${addressText(this.address)}: ${cause}`));
  }

  private refuse(code: string, cause: string): void {
    this.close(new TidemillError(code, `cannot use the broker ${addressText(this.address)}: ${cause}`));
  }

  private open(onConnect: () => void): net.Socket {
    const frames = new FrameReader(this.allocate, (frame) => this.receive(frame));
    const callback = (count: number, space: Uint8Array): boolean => {
      try {
        frames.received(count, space);
      } catch (error) {
        this.refuse(error instanceof TidemillError ? error.code : 'NOT_KAFKA', messageOf(error));
      }
      return true;
    };
    const { host, port } = this.address;
    const options = { host, port, onread: { buffer: () => frames.space(), callback } };
    const servername = net.isIP(host) ? undefined : host;
    this.socket = this.config.tls
      ? tls.connect({ servername, ...this.config.tls, ...options }, onConnect)
      : net.connect(options, onConnect);
    return this.socket
      .setNoDelay(true)
      .setKeepAlive(true, KEEP_ALIVE_MS)
      .on('error', (error: NodeJS.ErrnoException & { reason?: string }) => {
        const code = error.code ?? '';
        if (isTlsRefusal(code))
          this.refuse('TLS_FAILED', `TLS failed: ${error.reason ?? error.message} (${code})`);
        else this.lose(error.message || code);
      })
      .on('end', () => this.lose('it closed the connection'))
      .on('close', () => this.lose('the connection closed'));
  }

  private async shakeHands(run: () => Promise<number>): Promise<void> {
    const aborted = new Promise<never>((_, reject) => (this.abortHandshake = reject));
    const timer = setTimeout(() => this.lose('it did not answer in time'), this.config.requestTimeoutMs);
    const started = Date.now();
    try {
      const sessionMs = await Promise.race([run(), aborted]);
      if (sessionMs > 0) this.retiresAt = started + 0.7 * sessionMs;
      this.receive = (frame): void => this.answer(frame);
    } catch (error) {
      if (error instanceof TidemillError) this.close(error);
      else if ((error as Error).name === 'KafkaJSConnectionError') this.lose(messageOf(error));
      else this.refuse('SASL_AUTHENTICATION_FAILED', `authentication failed: ${messageOf(error)}`);
      throw this.failure;
    } finally {
      clearTimeout(timer);
    }
  }

  private exchange<Q>(api: Api<Q, unknown>, request: Q, timeoutMs: number): Promise<Buffer> {
    if (this.failure) throw this.failure;
    const id = (this.nextId = (this.nextId + 1) & 0x7fffffff);
    const socket = this.socket!;
    socket.cork();
    for (const chunk of encodeRequest(api, request, id, this.config.clientId)) socket.write(chunk);
    socket.uncork();
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.lose(`it did not answer within ${timeoutMs} ms`), timeoutMs);
      this.pending.push({ id, timer, resolve, reject });
    });
  }

  private answer(frame: Buffer): void {
    if (this.pending[0]?.id !== frame.readInt32BE()) return this.lose('it answered out of turn');
    const { timer, resolve } = this.pending.shift()!;
    clearTimeout(timer);
    resolve(frame);
  }
}

function encodeRequest<Q>(api: Api<Q, unknown>, request: Q, id: number, clientId: string): Uint8Array[] {
  const writer = new MessageWriter(api.isFlexible);
  const sizeAt = writer.skip(4);
  int16.write(writer, api.key);
  int16.write(writer, api.version);
  int32.write(writer, id);
  // Even in a flexible header, the client id has a two-byte length.
  int16.write(writer, Buffer.byteLength(clientId));
  writer.raw(Buffer.from(clientId));
  if (api.isFlexible) writer.byte(0);
  api.request.write(writer, request);
  const chunks = writer.chunks();
  writer.view.setInt32(sizeAt, sum(chunks.map(({ length }) => length)) - 4);
  return chunks;
}
