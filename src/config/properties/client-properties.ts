// A client.properties that knows which of its keys were used. Any value may be a secret, so none is shown.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readProperties, type Property } from './syntax';

/** A property that is invalid or not supported. */
export class PropertyError extends Error {
  readonly line: number;

  constructor({ key, line }: Property, problem: string) {
    super(`${key} ${problem}`);
    this.line = line;
  }
}

/** A value for one of the YAML's keys, with the line that it comes from. */
export interface PropertySetting {
  readonly value: unknown;
  readonly line: number;
}

export type PropertySettings = Record<string, PropertySetting | undefined>;

/** A section of the YAML, without the keys that have no value. */
export type Overrides = Readonly<Record<string, unknown>>;

const CONFIG_PROVIDER = /\$\{[\w.-]+:[^}]*\}/;
const PROPERTY_NAME = /^([a-z][a-z\d_-]*(\.[a-z\d_-]+)+|acks|retries|debug|log_level|partitioner)$/;

export class ClientProperties {
  /** If a key is given twice, the last value wins. */
  private readonly byKey: Map<string, Property>;
  private readonly used = new Set<string>();

  constructor(private readonly path: string) {
    this.byKey = new Map(readProperties(path).map((property) => [property.key, property]));
  }

  /** Returns a property and marks it as used. Unlike `take`, it allows an empty value and a config provider. */
  takeRaw(key: string): Property | undefined {
    this.used.add(key);
    return this.byKey.get(key);
  }

  /** Returns the first of these properties that has a value, and marks it as used. */
  take(...keys: string[]): Property | undefined {
    const key = keys.find((key) => this.byKey.get(key)?.value);
    return key === undefined ? undefined : withoutProvider(this.takeRaw(key)!);
  }

  /** The properties that have a value and whose keys match. They are not marked as used. */
  matching(pattern: RegExp): Property[] {
    return [...this.byKey.values()].filter(({ key, value }) => value !== '' && pattern.test(key));
  }

  /** Resolves a path against the file's folder, or else against the working folder, as other clients do. */
  pathOf(given: string): string {
    const beside = resolve(dirname(this.path), given);
    return existsSync(beside) ? beside : resolve(given);
  }

  /** The unused keys. One that does not look like a key may be part of a secret, so only its line is given. */
  unused(): string[] {
    return [...this.byKey.values()]
      .filter(({ key }) => !this.used.has(key))
      .map(({ key, value, line }) => (PROPERTY_NAME.test(key) && value !== '' ? key : `line ${line}`));
  }
}

/** Throws if the value refers to one of Kafka's config providers. */
export function withoutProvider(property: Property): Property {
  const reference = CONFIG_PROVIDER.exec(property.value)?.[0];
  // librdkafka has no providers, so there a password may well hold such characters.
  if (reference === undefined || (property.isLiteral && reference !== property.value)) return property;
  throw new PropertyError(
    property,
    'uses a config provider, as in ${file:...}, and those are not supported; set it in the YAML, where ${NAME} reads a variable',
  );
}
