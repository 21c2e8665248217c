// Validation that spans several keys of `kafka`, `registry` or `http`.
import { isIP } from 'node:net';
import type { ConfigPath } from '../sql/step-error';
import type {
  HttpValues,
  KafkaValues,
  PipelineValues,
  RegistryValues,
  TlsValues,
  TokenValues,
} from './definition';
import { configPathText, type Mistake } from './source';

export const TOKEN_KEYS = ['token', 'tokenFile', 'tokenUrl', 'tokenModule'] as const;

interface Connections {
  readonly kafka?: KafkaValues;
  readonly registry?: RegistryValues;
  readonly http?: HttpValues;
  readonly delivery?: string;
  readonly output?: PipelineValues['output'];
}

export function isLoopback(host: string): boolean {
  return (
    host.toLowerCase() === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'))
  );
}

export function connectionMistakes({ kafka, registry, http, delivery, output = [] }: Connections): Mistake[] {
  const mistakes: Mistake[] = [];
  const ensure = (condition: unknown, configPath: ConfigPath, problem: string): void => {
    if (!condition)
      mistakes.push({ configPath, isKey: true, message: `${configPathText(configPath)} ${problem}` });
  };
  const checkTls = (tls: TlsValues | boolean | undefined, configPath: ConfigPath): void =>
    ensure(
      typeof tls !== 'object' || !tls.cert === !tls.key,
      configPath,
      'needs both cert and key, or neither',
    );
  const countTokens = (values: TokenValues, configPath: ConfigPath): number => {
    ensure(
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
    ensure(
      countTokens(sasl, saslAt) === 1,
      saslAt,
      'needs one of token, tokenFile, tokenUrl and tokenModule',
    );
  else if (sasl?.tokenModule) ensure(false, [...saslAt, 'tokenModule'], 'needs the mechanism oauthbearer');
  else if (sasl) ensure(sasl.username && sasl.password, saslAt, 'needs a username and a password');
  const schemes = kafka?.brokers.map((broker) => /^(\w+):\/\//.exec(broker)?.[1].toUpperCase() ?? '') ?? [];
  ensure(
    kafka?.tls || !schemes.some((scheme) => scheme.endsWith('SSL')),
    ['kafka', 'brokers'],
    'asks for SSL, so set kafka.tls',
  );

  if (kafka?.commitIntervalMs && delivery === 'exactly-once')
    ensure(
      kafka.commitIntervalMs < kafka.transactionTimeoutMs,
      ['kafka', 'commitIntervalMs'],
      'must be below kafka.transactionTimeoutMs, or every transaction times out',
    );

  if (registry) {
    const at = ['registry'];
    ensure(
      [registry.url, registry.folder, registry.schema].filter(Boolean).length === 1,
      at,
      'needs exactly one of url, folder and schema',
    );
    ensure(!registry.password || registry.username, at, 'needs a username with its password');
    ensure(
      countTokens(registry, at) + Number(!!registry.username) <= 1,
      at,
      'takes only one of username, token, tokenFile and tokenUrl',
    );
    ensure(registry.url || registry.framing === 'prefix', [...at, 'framing'], 'needs registry.url');
    for (const [i, item] of output.entries())
      if (typeof item === 'object' && item.schema?.version)
        ensure(registry.url, ['output', i, 'schema', 'version'], 'needs registry.url');
    checkTls(registry.tls, [...at, 'tls']);
  }
  if (http) {
    ensure(http.password !== '', ['http', 'password'], 'is empty');
    const isSafe = isLoopback(http.host) || http.password !== undefined || http.insecure;
    ensure(
      isSafe,
      ['http', 'host'],
      'is open to other machines, so set http.password, or http.insecure: true',
    );
  }
  return mistakes;
}
