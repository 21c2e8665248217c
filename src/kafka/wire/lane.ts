import type { Lifetime } from '../../base/lifetime';
import { addressText, type Address, type KafkaConfig } from '../config';
import { Connection, type Framed } from './connection';
import type { Allocate } from './frames';
import type { Api } from './messages';

/**
 * At most one live connection to each broker. A broker works through a connection's requests one at
 * a time, so traffic that must not wait behind other traffic has a lane of its own.
 */
export class Lane {
  private readonly current = new Map<string, Connection>();
  private readonly busy = new Set<Connection>();

  constructor(
    private readonly config: KafkaConfig,
    readonly lifetime: Lifetime,
    private readonly allocate?: Allocate,
  ) {
    lifetime.onEnd(() => {
      for (const connection of [...this.current.values(), ...this.busy])
        connection.close(lifetime.signal.reason);
    });
  }

  /** `waitMs` is how long the broker may hold the request on purpose. */
  async send<Q, R>(address: Address, api: Api<Q, R>, request: NoInfer<Q>, waitMs = 0): Promise<Framed<R>> {
    this.lifetime.check();
    const key = addressText(address);
    let connection = this.current.get(key);
    if (!connection?.isUsable) {
      connection?.closeIfRetired();
      connection = new Connection(address, this.config, this.allocate);
      this.current.set(key, connection);
    }
    this.busy.add(connection);
    try {
      return await connection.send(api, request, this.config.requestTimeoutMs + waitMs);
    } finally {
      this.busy.delete(connection);
    }
  }
}
