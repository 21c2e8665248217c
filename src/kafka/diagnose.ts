// A broker that expects other security settings just hangs up, which looks like an outage.
// The requests sent here tell the two apart, and carry no credentials.
import { TidemillError } from '../base/errors';
import type { Lifetime } from '../base/lifetime';
import { addressText, type Address, type KafkaConfig } from './config';
import { hasCode, isError } from './errors';
import { ConnectionPool } from './wire/connection-pool';
import { SaslHandshake } from './wire/messages/connection';

/** Throws if the broker is up and its TLS or SASL setup visibly differs from the client's. */
export async function checkSecuritySettings(
  address: Address,
  config: KafkaConfig,
  parent: Lifetime,
): Promise<void> {
  const refuse = (code: string, cause: string): never => {
    throw new TidemillError(code, `cannot use the broker ${addressText(address)}: ${cause}`);
  };
  const lifetime = parent.child();
  const connections = new ConnectionPool({ ...config, sasl: undefined }, lifetime);
  const noAnswer = (): undefined => undefined;
  try {
    const versions = await connections.versionsOf(address).catch(noAnswer);
    if (!versions) {
      const plain = new ConnectionPool({ ...config, sasl: undefined, tls: undefined }, lifetime);
      const answer = config.tls && (await plain.versionsOf(address).catch(noAnswer));
      if (answer) refuse('TLS_FAILED', 'it does not speak TLS on this port, and kafka.tls is set');
      return;
    }
    if (config.sasl) return;
    const offer = await connections.send(address, SaslHandshake, { mechanism: 'NONE' }).catch(noAnswer);
    if (offer && isError(offer.error, 'UNSUPPORTED_SASL_MECHANISM')) {
      refuse('SASL_REQUIRED', `it requires SASL (${offer.mechanisms.join(', ')}): set kafka.sasl`);
    }
  } finally {
    lifetime.end();
  }
}

export function mayBeSecurityMismatch(error: unknown): boolean {
  return (
    hasCode(error, 'CONNECTION_LOST') &&
    !/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|timeout|in time/.test(String(error))
  );
}
