// One socket to one broker. kafkajs opens it; after that, requests go out without being copied.
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { markHandled } from '../../base/async';
import { sum } from '../../base/collections';
import { messageOf, TidemillError } from '../../base/errors';
import { isTlsError } from '../../base/http';
import { RetriableError } from '../../base/lifetime';
import { addressText, type Address, type KafkaConfig } from '../config';
import { check, CONNECTION_LOST } from '../errors';
import type { Api } from './api';
import { int16, int32, MessageReader, MessageWriter, skipTaggedFields } from './fields';
import { FrameReader, type Allocate } from './frames';
import { handshake, type Handshake } from './kafkajs';
import { ApiVersions } from './messages/connection';
import { BrokerVersions } from './versions';

interface Pending {
  readonly id: number;
  readonly timer: NodeJS.Timeout;
  resolve(frame: Buffer): void;
  reject(error: Error): void;
}

export type WithFrame<Response> = Response & {
  /** The memory that the response's byte fields are views of. */
  readonly frame: Buffer;
  /** How long the broker wants no further request, because a quota is used up. */
  readonly pauseMs: number;
};

export interface ConnectionOptions {
  /** Allocates the memory for each response. */
  readonly allocate?: Allocate;
  onThrottle?(api: string, throttleMs: number): void;
}

const KEEP_ALIVE_MS = 60_000;
const CORRELATION_ID_BYTES = 4;

export class Connection {
  unanswered = 0;
  /** Resolves once the connection is open and authenticated. */
  readonly versions: Promise<BrokerVersions>;
  private socket?: net.Socket;
  private readonly closed = new AbortController();
  /** A broker answers in the order it was asked. */
  private readonly pending: Pending[] = [];
  private receive = (frame: Buffer): void => this.handleResponse(frame);
  private abortHandshake!: (error: Error) => void;
  private failure?: Error;
  private nextId = 0;
  private retiresAt = Infinity;
  private throttledUntil = 0;

  constructor(
    private readonly address: Address,
    private readonly config: KafkaConfig,
    private readonly options: ConnectionOptions = {},
  ) {
    const opening = handshake(address, config, (onConnect) => this.open(onConnect));
    this.versions = markHandled(this.shakeHands(opening));
  }

  get isClosed(): boolean {
    return this.failure !== undefined;
  }

  /** A connection retires when its SASL session nears expiry, and then closes after its last response. */
  get isUsable(): boolean {
    return !this.isClosed && Date.now() < this.retiresAt;
  }

  async send<Q, R>(api: Api<Q, R>, request: Q, timeoutMs: number): Promise<WithFrame<R>> {
    this.unanswered++;
    try {
      const version = (await this.versions).choose(api);
      while (performance.now() < this.throttledUntil && !this.isClosed) await this.waitOutThrottle();
      return await this.call(api, version, request, timeoutMs);
    } finally {
      this.unanswered--;
      this.closeIfRetired();
    }
  }

  /** The broker reads nothing from a throttled connection, so an urgent request needs another. */
  retireIfThrottled(): void {
    if (performance.now() < this.throttledUntil) this.retiresAt = 0;
  }

  closeIfRetired(): void {
    if (this.unanswered === 0 && !this.isUsable) this.closeAsRetriable('its session is over');
  }

  close(reason: Error): void {
    this.failure ??= reason;
    this.socket?.destroy();
    this.closed.abort();
    this.abortHandshake(this.failure);
    for (const { timer, reject } of this.pending.splice(0)) {
      clearTimeout(timer);
      reject(this.failure);
    }
  }

  /** Closes the connection with a retriable error. */
  closeAsRetriable(cause: string): void {
    this.close(new RetriableError(CONNECTION_LOST, `broker ${addressText(this.address)}: ${cause}`));
  }

  private closeAsFatal(code: string, cause: string): void {
    this.close(new TidemillError(code, `cannot use the broker ${addressText(this.address)}: ${cause}`));
  }

  private open(onConnect: () => void): net.Socket {
    const frames = new FrameReader(this.options.allocate ?? Buffer.allocUnsafe, (frame) =>
      this.receive(frame),
    );
    const callback = (count: number, space: Uint8Array): boolean => {
      try {
        frames.received(count, space);
      } catch (error) {
        this.closeAsFatal(error instanceof TidemillError ? error.code : 'NOT_KAFKA', messageOf(error));
      }
      return true;
    };
    const { host, port } = this.address;
    const options = { host, port, onread: { buffer: () => frames.nextReadBuffer(), callback } };
    const servername = net.isIP(host) ? undefined : host;
    this.socket = this.config.tls
      ? tls.connect({ servername, ...this.config.tls, ...options }, onConnect)
      : net.connect(options, onConnect);
    return this.socket
      .setNoDelay(true)
      .setKeepAlive(true, KEEP_ALIVE_MS)
      .on('error', (error: NodeJS.ErrnoException & { reason?: string }) => {
        const code = error.code ?? '';
        if (isTlsError(code))
          this.closeAsFatal('TLS_FAILED', `TLS failed: ${error.reason ?? error.message} (${code})`);
        else this.closeAsRetriable(error.message || code);
      })
      .on('end', () => this.closeAsRetriable('it closed the connection'))
      .on('close', () => this.closeAsRetriable('the connection closed'));
  }

  private async shakeHands(opening: Handshake): Promise<BrokerVersions> {
    const aborted = new Promise<never>((_, reject) => (this.abortHandshake = reject));
    const timer = setTimeout(
      () => this.closeAsRetriable('it did not answer in time'),
      this.config.requestTimeoutMs,
    );
    try {
      return await Promise.race([this.negotiate(opening), aborted]);
    } catch (error) {
      if (error instanceof TidemillError) this.close(error);
      else if ((error as Error).name === 'KafkaJSConnectionError') this.closeAsRetriable(messageOf(error));
      else this.closeAsFatal('SASL_AUTHENTICATION_FAILED', `authentication failed: ${messageOf(error)}`);
      throw this.failure;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Each connection asks for the API versions again, since the broker may have been upgraded. */
  private async negotiate(opening: Handshake): Promise<BrokerVersions> {
    await opening.connect();
    const offer = await this.call(ApiVersions, 0, {}, this.config.requestTimeoutMs);
    check(offer, `ask the broker ${addressText(this.address)} for its versions`);
    const versions = new BrokerVersions(this.address, offer.apis);
    const { receive } = this;
    const started = Date.now();
    this.receive = opening.receive;
    const sessionMs = await opening.authenticate(versions);
    this.receive = receive;
    if (sessionMs > 0) this.retiresAt = started + 0.7 * sessionMs;
    return versions;
  }

  private async waitOutThrottle(): Promise<void> {
    const { signal } = this.closed;
    await sleep(Math.ceil(this.throttledUntil - performance.now()), null, { signal }).catch(() => {});
  }

  private async call<Q, R>(
    api: Api<Q, R>,
    version: number,
    request: Q,
    timeoutMs: number,
  ): Promise<WithFrame<R>> {
    const frame = await this.exchange(api, version, request, timeoutMs);
    const response = this.decode(api, version, frame);
    const { throttleMs = 0 } = response as { throttleMs?: number };
    if (throttleMs > 0) this.options.onThrottle?.(api.name, throttleMs);
    const pauseMs = version >= api.clientWaitsFrom ? throttleMs : 0;
    if (pauseMs > 0) this.throttledUntil = performance.now() + pauseMs;
    return { ...response, frame, pauseMs };
  }

  private decode<Q, R>(api: Api<Q, R>, version: number, frame: Buffer): R {
    const reader = new MessageReader(frame, version, version >= api.flexibleFrom);
    try {
      reader.take(CORRELATION_ID_BYTES);
      if (reader.isFlexible) skipTaggedFields(reader);
      return api.response.read(reader);
    } catch (error) {
      this.closeAsFatal(
        'MALFORMED_RESPONSE',
        `its answer to ${api.name} v${version} is damaged: ${messageOf(error)}`,
      );
      throw this.failure;
    }
  }

  private exchange<Q>(api: Api<Q, unknown>, version: number, request: Q, timeoutMs: number): Promise<Buffer> {
    if (this.failure) throw this.failure;
    const id = (this.nextId = (this.nextId + 1) & 0x7fffffff);
    const socket = this.socket!;
    socket.cork();
    for (const chunk of encodeRequest(api, version, request, id, this.config.clientId)) socket.write(chunk);
    socket.uncork();
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => this.closeAsRetriable(`it did not answer within ${timeoutMs} ms`),
        timeoutMs,
      );
      this.pending.push({ id, timer, resolve, reject });
    });
  }

  private handleResponse(frame: Buffer): void {
    if (this.pending[0]?.id !== frame.readInt32BE()) return this.closeAsRetriable('it answered out of turn');
    const { timer, resolve } = this.pending.shift()!;
    clearTimeout(timer);
    resolve(frame);
  }
}

function encodeRequest<Q>(
  api: Api<Q, unknown>,
  version: number,
  request: Q,
  id: number,
  clientId: string,
): Uint8Array[] {
  const writer = new MessageWriter(version, version >= api.flexibleFrom);
  const sizeAt = writer.skip(4);
  int16.write(writer, api.key);
  int16.write(writer, version);
  int32.write(writer, id);
  // Even in a flexible header, the client id has a two-byte length.
  int16.write(writer, Buffer.byteLength(clientId));
  writer.raw(Buffer.from(clientId));
  if (writer.isFlexible) writer.byte(0);
  api.request.write(writer, request);
  const chunks = writer.chunks();
  writer.view.setInt32(sizeAt, sum(chunks.map(({ length }) => length)) - 4);
  return chunks;
}
