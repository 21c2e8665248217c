import type { Lifetime } from '../../base/lifetime';
import { addressText, type Address, type KafkaConfig } from '../config';
import type { Api } from './api';
import { Connection, type ConnectionOptions, type Framed } from './connection';
import type { BrokerVersions } from './versions';

export interface ConnectionPoolOptions extends ConnectionOptions {
  /** How many connections it may have to one broker. Over more than one, requests can overtake each other. */
  readonly connectionsPerBroker?: number;
}

/**
 * Connections to brokers, opened as they are needed. A broker works through a connection's requests one
 * at a time, so traffic that must not wait behind other traffic has a lane of its own.
 */
export class ConnectionPool {
  /** With those that are retired and still wait for answers. */
  private readonly connections = new Map<string, Connection[]>();

  constructor(
    private readonly config: KafkaConfig,
    readonly lifetime: Lifetime,
    private readonly options: ConnectionPoolOptions = {},
  ) {
    lifetime.onEnd(() => {
      for (const connection of [...this.connections.values()].flat())
        connection.close(lifetime.signal.reason);
    });
  }

  /** `waitMs` is how long the broker may hold the request on purpose. */
  async send<Q, R>(address: Address, api: Api<Q, R>, request: NoInfer<Q>, waitMs = 0): Promise<Framed<R>> {
    this.lifetime.check();
    return this.leastBusy(address).send(api, request, this.config.requestTimeoutMs + waitMs);
  }

  async versionsOf(address: Address): Promise<BrokerVersions> {
    this.lifetime.check();
    return this.leastBusy(address).versions;
  }

  /** Requests that wait for this broker fail at once, and can be tried elsewhere. */
  disconnect(address: Address, cause: string): void {
    for (const connection of this.connections.get(addressText(address)) ?? []) connection.lose(cause);
  }

  retireThrottled(address: Address): void {
    for (const connection of this.connections.get(addressText(address)) ?? []) connection.retireIfThrottled();
  }

  private leastBusy(address: Address): Connection {
    const { connectionsPerBroker = 1 } = this.options;
    const key = addressText(address);
    const known = this.connections.get(key) ?? [];
    for (const connection of known) connection.closeIfRetired();
    const open = known.filter((connection) => !connection.isClosed);
    this.connections.set(key, open);
    const usable = open.filter(({ isUsable }) => isUsable).sort((a, b) => a.unanswered - b.unanswered);
    if (usable.length === connectionsPerBroker || usable[0]?.unanswered === 0) return usable[0];
    const added = new Connection(address, this.config, this.options);
    open.push(added);
    return added;
  }
}
