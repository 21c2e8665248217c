import { RetriableError, type Lifetime } from '../base/lifetime';
import type { Cluster } from './cluster';
import type { Address } from './config';
import { check, hasCode } from './errors';
import type { Api } from './wire/api';
import type { ConnectionPool } from './wire/connection-pool';
import { FindCoordinator } from './wire/messages/groups';

export type SendToCoordinator = <Q, R>(api: Api<Q, R>, request: NoInfer<Q>, waitMs?: number) => Promise<R>;

/** The broker in charge of one group or one transactional id, wherever it has moved to. */
export class Coordinator {
  private readonly connections: ConnectionPool;
  private broker?: Address & { readonly id: number };

  constructor(
    private readonly cluster: Cluster,
    private readonly kind: 'group' | 'transactional id',
    readonly key: string,
    readonly lifetime: Lifetime,
  ) {
    this.connections = cluster.newConnectionPool(lifetime);
  }

  /** Repeats `exchange` after each retriable error, and finds the coordinator again if it may have moved. */
  ask<T>(what: string, exchange: (send: SendToCoordinator) => Promise<T>): Promise<T> {
    return this.lifetime.retry(what, async () => {
      // A coordinator that is cut off from the controller goes on answering heartbeats.
      if (!this.broker || this.cluster.hasLeft(this.broker.id)) this.broker = await this.find();
      const address = this.broker;
      try {
        return await exchange((api, request, waitMs) => this.connections.send(address, api, request, waitMs));
      } catch (error) {
        if (error instanceof RetriableError && !hasCode(error, 'CONCURRENT_TRANSACTIONS'))
          this.broker = undefined;
        throw error;
      }
    });
  }

  private async find(): Promise<Address & { id: number }> {
    const found = await this.cluster.askAny(FindCoordinator, {
      key: this.key,
      isTransaction: this.kind !== 'group',
    });
    check(found, `use the ${this.kind} ${this.key}`);
    return { id: found.id, host: found.host, port: found.port };
  }
}
