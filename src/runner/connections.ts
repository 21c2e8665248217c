// Builds the Kafka and registry clients from a file's settings, which includes reading their certificates.
import { resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { createSecureContext, type ConnectionOptions } from 'node:tls';
import { messageOf, UsageError } from '../base/errors';
import { basicAuthorization } from '../base/http';
import type { Lifetime } from '../base/lifetime';
import { readBytes, readText } from '../base/text-file';
import { SchemaCatalog } from '../compiler/schema-catalog';
import type { KafkaValues, RegistryValues, TlsValues } from '../config/definition';
import { errorAt, type ConfigSource } from '../config/source';
import { parseAddress } from '../config/values';
import {
  definitionOf,
  readSchemaFile,
  SCHEMA_FOLDER_FORMAT,
  type FormatName,
  type InputFormat,
} from '../formats';
import { Cluster } from '../kafka/cluster';
import type { Sasl } from '../kafka/config';
import { FolderStore } from '../registry/folder-store';
import { givenStore, NO_STORE } from '../registry/given-store';
import { ServerStore } from '../registry/server-store';
import type { SchemaStore } from '../registry/store';
import type { ConfigPath } from '../sql/step-error';
import { loadTokenModule } from './tokens/token-module';
import { tokenSource } from './tokens/token-source';

const DEFAULT_TLS = { verify: true, verifyHost: true };
const TOKEN_MODULE_KEY = ['kafka', 'sasl', 'tokenModule'];

export function connectKafka(
  { kafka, source }: { kafka: KafkaValues; source: ConfigSource },
  lifetime: Lifetime,
): Cluster {
  const { clientId, requestTimeoutMs, rack, maxRequestBytes } = kafka;
  const brokers = kafka.brokers.map((broker) => parseAddress(broker)!);
  const tls = kafka.tls
    ? tlsOptions(kafka.tls === true ? DEFAULT_TLS : kafka.tls, source, ['kafka', 'tls'])
    : undefined;
  return new Cluster(
    {
      brokers,
      clientId,
      requestTimeoutMs,
      rack,
      maxRequestBytes,
      tls,
      sasl: saslOf(kafka, source, lifetime),
    },
    lifetime,
  );
}

export function connectRegistry(
  {
    registry,
    format,
    columns,
    keyFormat,
    source,
  }: InputFormat & { registry?: RegistryValues; source: ConfigSource },
  lifetime: Lifetime,
): SchemaCatalog {
  return new SchemaCatalog(registry ? openStore(registry, format, source, lifetime) : NO_STORE, {
    format,
    columns,
    keyFormat,
  });
}

function openStore(
  registry: RegistryValues,
  format: FormatName | undefined,
  source: ConfigSource,
  lifetime: Lifetime,
): SchemaStore {
  const { folder, schema, url = [] } = registry;
  if (folder)
    return withConfigPath(
      source,
      ['registry', 'folder'],
      () => new FolderStore(resolve(source.folder, folder), SCHEMA_FOLDER_FORMAT),
    );
  if (schema)
    return withConfigPath(source, ['registry', 'schema'], () =>
      givenStore(definitionOf(readSchemaFile(resolve(source.folder, schema), format))),
    );
  const addresses = url.map((address) => new URL(address));
  const { username = unescape(addresses[0].username), password = unescape(addresses[0].password) } = registry;
  const token = tokenSource(registry, source.folder, lifetime.log);
  const basic = username ? async (): Promise<string> => basicAuthorization(username, password) : undefined;
  return new ServerStore(
    {
      ...registry,
      urls: addresses.map(({ origin, pathname }) => origin + pathname.replace(/\/+$/, '')),
      authorization: token ? async (): Promise<string> => `Bearer ${await token()}` : basic,
      tls: registry.tls && tlsOptions(registry.tls, source, ['registry', 'tls']),
    },
    lifetime,
  );
}

/** Loads the token module, if there is one, without asking it for a token. */
export async function checkTokenModule({ sasl }: KafkaValues, source: ConfigSource): Promise<void> {
  if (!sasl?.tokenModule) return;
  await loadTokenModule(resolve(source.folder, sasl.tokenModule)).catch(({ message, code }: UsageError) => {
    throw errorAt(source, { configPath: TOKEN_MODULE_KEY, message }, code);
  });
}

function withConfigPath<T>(source: ConfigSource, configPath: ConfigPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof UsageError)
      throw errorAt(source, { configPath, message: error.message }, error.code);
    throw error;
  }
}

function tlsOptions(values: TlsValues, source: ConfigSource, configPath: ConfigPath): ConnectionOptions {
  const readPem = (name: 'ca' | 'cert' | 'key'): string | undefined =>
    withConfigPath(source, [...configPath, name], () => {
      const given = values[name];
      if (given === undefined || given.includes('-----BEGIN')) return given;
      // Otherwise the error would print this text, which may be a secret, as the name of a missing file.
      if (given.length > 500)
        throw new UsageError('INVALID_PIPELINE', `${name} is neither a path nor PEM text`);
      const pem = readText(resolve(source.folder, given));
      if (!pem.includes('-----BEGIN'))
        throw new UsageError('INVALID_PIPELINE', `${given} is not in PEM form`);
      return pem;
    });
  const files = {
    ca: readPem('ca'),
    cert: readPem('cert'),
    key: readPem('key'),
    passphrase: values.passphrase,
  };
  try {
    createSecureContext(files);
  } catch (error) {
    throw errorAt(source, {
      configPath,
      isKey: true,
      message: `the certificate or its key cannot be used: ${messageOf(error)}`,
    });
  }
  return {
    ...files,
    rejectUnauthorized: values.verify,
    ...(!values.verifyHost && { checkServerIdentity: () => undefined }),
    ...(values.serverName && { servername: values.serverName }),
  };
}

function saslOf({ sasl }: KafkaValues, source: ConfigSource, { log }: Lifetime): Sasl | undefined {
  if (!sasl) return undefined;
  const { tokenModule } = sasl;
  if (tokenModule)
    withConfigPath(source, TOKEN_MODULE_KEY, () => readBytes(resolve(source.folder, tokenModule)));
  const { mechanism, username = '', password = '', extensions = {} } = sasl;
  return mechanism === 'oauthbearer'
    ? { mechanism, extensions, token: tokenSource(sasl, source.folder, log)! }
    : { mechanism, username, password };
}
