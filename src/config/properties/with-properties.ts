// `kafka.properties`: fills in, from a client.properties, what the YAML leaves out of `kafka`.
import { isAbsolute, relative, resolve } from 'node:path';
import { UsageError } from '../../base/errors';
import type { ConfigPath } from '../../sql/step-error';
import { configPathText, type Mistake, type ConfigLocation, type ConfigSource } from '../source';
import { flag, isMap } from '../values';
import { ClientProperties, PropertyError, type Overrides, type PropertySettings } from './client-properties';
import { saslSettings } from './sasl';
import type { Property } from './syntax';
import { refuseUnsupportedTls, tlsSettings } from './tls';

/** Each key of `kafka`, with the properties that can set it. */
const PLAIN_SETTINGS = {
  brokers: ['bootstrap.servers', 'metadata.broker.list'],
  clientId: ['client.id'],
  rack: ['client.rack'],
  instanceId: ['group.instance.id'],
  sessionTimeoutMs: ['session.timeout.ms'],
  requestTimeoutMs: ['socket.timeout.ms', 'request.timeout.ms'],
  transactionTimeoutMs: ['transaction.timeout.ms'],
  maxRequestBytes: ['max.request.size', 'message.max.bytes'],
};
const PROTOCOLS = ['PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL'];
const PROPERTIES_KEY = ['kafka', 'properties'];

export interface Merged {
  /** Locates a value that came from the properties at its line there. */
  readonly source: ConfigSource;
  readonly warnings: string[];
}

export function withProperties(source: ConfigSource): Merged {
  const { data } = source;
  const fromYaml = overrides(isMap(data) ? data.kafka : undefined);
  const given = typeof fromYaml.properties === 'string' ? fromYaml.properties.trim() : '';
  if (given === '' || source.mistakes.some(({ configPath }) => configPath[0] === 'kafka'))
    return { source, warnings: [] };

  const path = resolve(source.folder, given);
  const shownPath = isAbsolute(given) || relative('', path).startsWith('..') ? path : relative('', path);
  const merger = new PropertiesMerger();
  let unused: string[] = [];
  let kafka = fromYaml;
  try {
    const file = new ClientProperties(path);
    kafka = merger.kafka(file, fromYaml);
    unused = file.unused();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    merger.mistakes.push({ configPath: PROPERTIES_KEY, message: error.message });
  }
  const locate = (pointer: ConfigLocation): string => {
    const line = merger.lineOf(pointer.configPath);
    return line === undefined ? source.locate(pointer) : `${shownPath}:${line}`;
  };
  const mistakes = [...source.mistakes, ...merger.mistakes];
  const warns = unused.length > 0 && merger.mistakes.length === 0;
  return {
    source: { data: { ...(data as object), kafka }, folder: source.folder, mistakes, locate },
    warnings: warns ? [`${shownPath}: ignored, or overridden by the YAML: ${unused.join(', ')}`] : [],
  };
}

function overrides(section: unknown): Overrides {
  const entries = isMap(section) ? Object.entries(section) : [];
  return Object.fromEntries(entries.filter(([, value]) => value !== null && value !== undefined));
}

class PropertiesMerger {
  readonly mistakes: Mistake[] = [];
  /** The line in the properties file that each setting came from, by its config path as text. */
  private readonly lines = new Map<string, number>();

  kafka(file: ClientProperties, fromYaml: Overrides): Overrides {
    const plain = Object.entries(PLAIN_SETTINGS)
      .filter(([key]) => !(key in fromYaml))
      .map(([key, names]) => [key, this.collectingErrors(() => file.take(...names))]);
    const kafka = this.fill(['kafka'], fromYaml, Object.fromEntries(plain) as PropertySettings);
    if (!kafka.brokers && this.mistakes.length === 0)
      this.mistakes.push({
        configPath: PROPERTIES_KEY,
        message: 'this file has no bootstrap.servers, so set kafka.brokers',
      });

    const isOverridden = 'tls' in fromYaml && 'sasl' in fromYaml;
    const protocol = isOverridden ? undefined : this.collectingErrors(() => protocolIn(file));
    const asksFor = (part: string): boolean => protocol?.value.toUpperCase().includes(part) ?? false;
    // A value of the wrong kind is left as it is, so that validation reports it.
    if ('tls' in fromYaml ? isMap(fromYaml.tls) || flag.safeParse(fromYaml.tls).data : asksFor('SSL')) {
      if (!('tls' in fromYaml)) this.collectingErrors(() => refuseUnsupportedTls(file));
      const tls = overrides(fromYaml.tls);
      kafka.tls = this.fill(
        ['kafka', 'tls'],
        tls,
        this.collectingErrors(() => tlsSettings(file, tls)),
      );
    }
    if ('sasl' in fromYaml ? isMap(fromYaml.sasl) : asksFor('SASL')) {
      const sasl = overrides(fromYaml.sasl);
      const settings = this.collectingErrors(() =>
        saslSettings(file, sasl, asksFor('SASL') ? protocol : undefined),
      );
      kafka.sasl = this.fill(['kafka', 'sasl'], sasl, settings);
      if (!('sasl' in fromYaml) && settings?.mechanism) this.lines.set('kafka.sasl', settings.mechanism.line);
    }
    return kafka;
  }

  lineOf(configPath: ConfigPath): number | undefined {
    // The items of a list share its line.
    const list = typeof configPath.at(-1) === 'number' ? configPath.slice(0, -1) : configPath;
    return this.lines.get(configPathText(configPath)) ?? this.lines.get(configPathText(list));
  }

  private fill(
    configPath: ConfigPath,
    fromYaml: Overrides,
    settings: PropertySettings = {},
  ): Record<string, unknown> {
    const filled = { ...fromYaml };
    for (const [key, setting] of Object.entries(settings)) {
      if (!setting) continue;
      filled[key] = setting.value;
      this.lines.set(configPathText([...configPath, key]), setting.line);
    }
    return filled;
  }

  /** Records a `PropertyError` from `read` as a mistake, so that the rest of the file is still checked. */
  private collectingErrors<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof PropertyError)) throw error;
      const configPath = [...PROPERTIES_KEY, error.line];
      this.lines.set(configPathText(configPath), error.line);
      this.mistakes.push({ configPath, message: error.message });
      return undefined;
    }
  }
}

function protocolIn(file: ClientProperties): Property | undefined {
  const property = file.take('security.protocol');
  if (!property || PROTOCOLS.includes(property.value.toUpperCase())) return property;
  throw new PropertyError(property, `must be one of ${PROTOCOLS.join(', ')}`);
}
