// The rules that tie the keys of `kafka`, `registry` and `http` to one another.
import { isIP } from 'node:net';
import type { ConfigPath } from '../sql/step-error';
import type { HttpValues, KafkaValues, RegistryValues, TlsValues, TokenValues } from './definition';
import { configPathText, type Mistake } from './source';

export const TOKEN_KEYS = ['token', 'tokenFile', 'tokenUrl', 'tokenModule'] as const;

interface Connections {
  readonly kafka?: KafkaValues;
  readonly registry?: RegistryValues;
  readonly http?: HttpValues;
  readonly delivery?: string;
}

export function isLoopback(host: string): boolean {
  return (
    host.toLowerCase() === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'))
  );
}

export function connectionMistakes({ kafka, registry, http, delivery }: Connections): Mistake[] {
  const mistakes: Mistake[] = [];
  const demand = (holds: unknown, configPath: ConfigPath, problem: string): void => {
    if (!holds)
      mistakes.push({ configPath, isKey: true, message: `${configPathText(configPath)} ${problem}` });
  };
  const checkTls = (tls: TlsValues | boolean | undefined, configPath: ConfigPath): void =>
    demand(
      typeof tls !== 'object' || !tls.cert === !tls.key,
      configPath,
      'needs both cert and key, or neither',
    );
  const countTokens = (values: TokenValues, configPath: ConfigPath): number => {
    demand(
      !values.tokenUrl || (values.clientId && values.clientSecret),
      configPath,
      'needs clientId and clientSecret with tokenUrl',
    );
    return TOKEN_KEYS.filter((key) => values[key] !== undefined).length;
  };

  checkTls(kafka?.tls, ['kafka', 'tls']);
  const sasl = kafka?.sasl;
  const saslAt = ['kafka', 'sasl'];
  if (sasl?.mechanism === 'oauthbearer')
    demand(
      countTokens(sasl, saslAt) === 1,
      saslAt,
      'needs one of token, tokenFile, tokenUrl and tokenModule',
    );
  else if (sasl?.tokenModule) demand(false, [...saslAt, 'tokenModule'], 'needs the mechanism oauthbearer');
  else if (sasl) demand(sasl.username && sasl.password, saslAt, 'needs a username and a password');
  const schemes = kafka?.brokers.map((broker) => /^(\w+):\/\//.exec(broker)?.[1].toUpperCase() ?? '') ?? [];
  demand(
    kafka?.tls || !schemes.some((scheme) => scheme.endsWith('SSL')),
    ['kafka', 'brokers'],
    'asks for SSL, so set kafka.tls',
  );

  if (kafka?.commitIntervalMs && delivery === 'exactly-once')
    demand(
      kafka.commitIntervalMs < kafka.transactionTimeoutMs,
      ['kafka', 'commitIntervalMs'],
      'must be below kafka.transactionTimeoutMs, or every transaction times out',
    );

  if (registry) {
    const at = ['registry'];
    demand(
      [registry.url, registry.folder, registry.schema].filter(Boolean).length === 1,
      at,
      'needs exactly one of url, folder and schema',
    );
    demand(!registry.password || registry.username, at, 'needs a username with its password');
    demand(
      countTokens(registry, at) + Number(!!registry.username) <= 1,
      at,
      'takes only one of username, token, tokenFile and tokenUrl',
    );
    demand(registry.url || registry.framing === 'prefix', [...at, 'framing'], 'needs registry.url');
    checkTls(registry.tls, [...at, 'tls']);
  }
  if (http) {
    demand(http.password !== '', ['http', 'password'], 'is empty');
    const isSafe = isLoopback(http.host) || http.password !== undefined || http.insecure;
    demand(
      isSafe,
      ['http', 'host'],
      'is open to other machines, so set http.password, or http.insecure: true',
    );
  }
  return mistakes;
}
