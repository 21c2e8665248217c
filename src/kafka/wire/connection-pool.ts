import type { Lifetime } from '../../base/lifetime';
import { addressText, type Address, type KafkaConfig } from '../config';
import type { Api } from './api';
import { Connection, type ConnectionOptions, type WithFrame } from './connection';
import type { BrokerVersions } from './versions';

export interface ConnectionPoolOptions extends ConnectionOptions {
  /** With more than one connection to a broker, requests can overtake each other. */
  readonly connectionsPerBroker?: number;
}

/**
 * Connections to brokers, opened as they are needed. A broker handles a connection's requests one at a time,
 * so traffic that must not wait behind other traffic has its own pool.
 */
export class ConnectionPool {
  /** The connections by address, including retired ones that still wait for responses. */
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

  /** `waitMs` is added to the request timeout, for requests that the broker holds on purpose. */
  async send<Q, R>(address: Address, api: Api<Q, R>, request: NoInfer<Q>, waitMs = 0): Promise<WithFrame<R>> {
    this.lifetime.throwIfEnded();
    return this.leastBusy(address).send(api, request, this.config.requestTimeoutMs + waitMs);
  }

  async versionsOf(address: Address): Promise<BrokerVersions> {
    this.lifetime.throwIfEnded();
    return this.leastBusy(address).versions;
  }

  /** Fails the requests in flight to this broker at once, so that they can be retried elsewhere. */
  disconnect(address: Address, cause: string): void {
    for (const connection of this.connections.get(addressText(address)) ?? [])
      connection.closeAsRetriable(cause);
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
