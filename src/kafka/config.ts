import type { ConnectionOptions } from 'node:tls';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export type Sasl =
  | {
      readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512';
      readonly username: string;
      readonly password: string;
    }
  | {
      readonly mechanism: 'oauthbearer';
      readonly extensions: Readonly<Record<string, string>>;
      token(): Promise<string>;
    };

export interface KafkaConfig {
  readonly brokers: readonly Address[];
  readonly clientId: string;
  readonly tls?: ConnectionOptions;
  readonly sasl?: Sasl;
  readonly requestTimeoutMs: number;
  /** Lets brokers send fetches to a replica in this rack. */
  readonly rack?: string;
  /** The largest produce request to send. */
  readonly maxRequestBytes?: number;
}

export function addressText({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
