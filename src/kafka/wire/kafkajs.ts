// All use of kafkajs's internals, which is why its version is pinned: it opens and authenticates
// each connection, and it names the protocol's errors.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { AuthenticationProviderArgs, Authenticator, ISocketFactory } from 'kafkajs';
import { quote } from '../../base/errors';
import type { Address, KafkaConfig, Sasl } from '../config';
import { bytes, encode } from './fields';
import { SaslAuthenticate, SaslHandshake } from './messages/connection';
import type { BrokerVersions } from './versions';

interface KafkaJsConnection {
  readonly requestQueue: { scheduleCheckPendingRequests(): void };
  readonly sessionLifetime: { toNumber(): number };
  setVersions(versions: Record<number, { minVersion: number; maxVersion: number }>): void;
  setSupportAuthenticationProtocol(isSupported: boolean): void;
  connect(): Promise<void>;
  authenticate(): Promise<void>;
  processData(data: Buffer): void;
}

export interface ErrorDescription {
  readonly type: string;
  readonly code: number;
  readonly retriable: boolean;
  readonly message: string;
}

const load = createRequire(__filename);
const Connection = load('kafkajs/src/network/connection') as new (options: object) => KafkaJsConnection;
export const { errorCodes } = load('kafkajs/src/protocol/error') as { errorCodes: ErrorDescription[] };

const CONNECT_TIMEOUT_MS = 10_000;
// kafkajs's debug lines hold the bytes of requests, passwords among them.
const NO_LOG = { namespace: () => NO_LOG, debug() {}, info() {}, warn() {}, error() {} };

export interface Handshake {
  /** Passes a response, without its size prefix, to kafkajs during authentication. */
  receive(frame: Buffer): void;
  connect(): Promise<void>;
  /** Resolves to how many milliseconds the broker lets the session last, or 0 for no limit. */
  authenticate(versions: BrokerVersions): Promise<number>;
}

export function handshake(
  address: Address,
  config: KafkaConfig,
  open: (onConnect: () => void) => Socket,
): Handshake {
  const socketFactory: ISocketFactory = ({ onConnect }) => open(onConnect);
  const connection = new Connection({
    ...address,
    socketFactory,
    sasl: config.sasl && saslOptions(config.sasl),
    clientId: config.clientId,
    connectionTimeout: CONNECT_TIMEOUT_MS,
    enforceRequestTimeout: false,
    logger: NO_LOG,
  });
  // kafkajs would otherwise re-arm a timer every millisecond for as long as the connection lives.
  connection.requestQueue.scheduleCheckPendingRequests = (): void => {};
  connection.setSupportAuthenticationProtocol(true);
  return {
    receive: (frame) => connection.processData(encode(bytes, frame)),
    connect: () => connection.connect(),
    async authenticate(versions) {
      if (!config.sasl) return 0;
      const ranges = [SaslHandshake, SaslAuthenticate].map((api) => {
        const version = versions.choose(api);
        return [api.key, { minVersion: version, maxVersion: version }];
      });
      connection.setVersions(Object.fromEntries(ranges));
      await connection.authenticate();
      return connection.sessionLifetime.toNumber();
    },
  };
}

function saslOptions(sasl: Sasl): object {
  if (sasl.mechanism !== 'oauthbearer') return { ...sasl };
  // kafkajs's own provider mistakes the broker's refusal, which comes as a challenge, for a success.
  const authenticationProvider = ({ saslAuthenticate }: AuthenticationProviderArgs): Authenticator => ({
    async authenticate() {
      const pairs = Object.entries({ auth: `Bearer ${await sasl.token()}`, ...sasl.extensions });
      const message = `n,,\x01${pairs.map(([key, value]) => `${key}=${value}\x01`).join('')}\x01`;
      const refusal = await saslAuthenticate<string>({
        request: { encode: () => encode(bytes, Buffer.from(message)) },
        response: { decode: (reply) => reply.subarray(4), parse: (reply) => reply.toString() },
      });
      if (refusal) throw new Error(`the token was refused with ${quote(refusal)}`);
    },
  });
  return { mechanism: sasl.mechanism, authenticationProvider };
}
