// Maps the `ssl.*` properties to the keys of `kafka.tls`, with every certificate and key as PEM text.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PropertyError, withoutProvider } from './client-properties';
import type { ClientProperties, Overrides, PropertySetting, PropertySettings } from './client-properties';
import { KeyStoreError, openKeyStore, type KeyStore, type Passwords } from './key-stores';
import type { Property } from './syntax';

const UNSUPPORTED =
  /^(ssl\.(crl\.location|cipher\.suites|curves\.list|sigalgs\.list|providers?|engine\..*)|security\.providers)$/;
const GO_ON_WITHOUT = 'remove it, or set kafka.tls to connect without it';

export function refuseUnsupportedTls(file: ClientProperties): void {
  const [unsupported] = file.matching(UNSUPPORTED);
  if (unsupported) throw new PropertyError(unsupported, `is not supported; ${GO_ON_WITHOUT}`);
  const [versions] = file.matching(/^ssl\.enabled\.protocols$/);
  if (versions && !versions.value.includes('TLSv1.2'))
    throw new PropertyError(
      versions,
      `rules out TLS 1.2, but 1.2 and 1.3 are always offered; ${GO_ON_WITHOUT}`,
    );
}

export function tlsSettings(file: ClientProperties, fromYaml: Overrides): PropertySettings {
  return {
    ca: 'ca' in fromYaml ? undefined : trustedCertificates(file),
    ...('cert' in fromYaml || 'key' in fromYaml ? {} : clientCertificate(file, fromYaml)),
    verify: 'verify' in fromYaml ? undefined : verification(file),
    verifyHost: 'verifyHost' in fromYaml ? undefined : hostVerification(file),
  };
}

function verification(file: ClientProperties): PropertySetting | undefined {
  const property = file.take('enable.ssl.certificate.verification');
  const asWord: Record<string, string> = { 0: 'false', f: 'false', 1: 'true', t: 'true' };
  return property && { ...property, value: asWord[property.value] ?? property.value };
}

function hostVerification(file: ClientProperties): PropertySetting | undefined {
  const property = file.takeRaw('ssl.endpoint.identification.algorithm');
  if (!property) return undefined;
  const algorithm = withoutProvider(property).value.toLowerCase();
  if (!['https', 'none', ''].includes(algorithm))
    throw new PropertyError(property, 'must be https, none or empty');
  return { line: property.line, value: algorithm === 'https' };
}

function trustedCertificates(file: ClientProperties): PropertySetting | undefined {
  const property = file.take(
    'ssl.truststore.certificates',
    'ssl.truststore.location',
    'ssl.ca.pem',
    'ssl.ca.location',
  );
  // With `probe`, librdkafka looks for the system's certificates.
  if (!property || property.value === 'probe') return undefined;
  const store = file.take('ssl.truststore.password')?.value;
  file.takeRaw('ssl.truststore.type');
  const { certificates } = open(file, property, { store }, false);
  if (certificates.length === 0) throw new PropertyError(property, 'holds no certificate');
  return { line: property.line, value: certificates.join('') };
}

function clientCertificate(file: ClientProperties, fromYaml: Overrides): PropertySettings {
  const keyProperty = file.take(
    'ssl.keystore.key',
    'ssl.keystore.location',
    'ssl.key.pem',
    'ssl.key.location',
  );
  const chainProperty = file.take(
    'ssl.keystore.certificate.chain',
    'ssl.certificate.pem',
    'ssl.certificate.location',
  );
  if (!keyProperty) {
    if (chainProperty) throw new PropertyError(chainProperty, 'is given without its private key');
    return {};
  }
  const passwords = {
    store: file.take('ssl.keystore.password')?.value,
    key: typeof fromYaml.passphrase === 'string' ? fromYaml.passphrase : file.take('ssl.key.password')?.value,
  };
  file.takeRaw('ssl.keystore.type');
  const store = open(file, keyProperty, passwords, true);
  if (store.keys.length !== 1)
    throw new PropertyError(
      keyProperty,
      store.keys.length === 0
        ? 'holds no private key'
        : 'holds several private keys; copy one to a store of its own with keytool -importkeystore -srcalias',
    );
  const [key] = store.keys;
  const chain = chainOf(key, (chainProperty ? open(file, chainProperty, {}, false) : store).certificates);
  if (chain.length === 0)
    throw new PropertyError(keyProperty, 'has a private key that no given certificate matches');
  return {
    cert: { line: (chainProperty ?? keyProperty).line, value: chain.join('') },
    key: { line: keyProperty.line, value: key.export({ type: 'pkcs8', format: 'pem' }) },
  };
}

/**
 * Builds the chain from the key's certificate up through its issuers. A store is unordered, and may hold
 * others.
 */
function chainOf(key: KeyObject, certificates: readonly X509Certificate[]): X509Certificate[] {
  const chain: X509Certificate[] = [];
  let next = certificates.find((certificate) => certificate.checkPrivateKey(key));
  while (next) {
    const last = next;
    chain.push(last);
    const isNew = ({ raw }: X509Certificate): boolean => !chain.some((link) => link.raw.equals(raw));
    next = certificates.find((issuer) => isNew(issuer) && last.checkIssued(issuer));
  }
  return chain;
}

function open(
  file: ClientProperties,
  property: Property,
  passwords: Passwords,
  wantsKeys: boolean,
): KeyStore {
  const isPath = property.key.endsWith('.location');
  if (!isPath && !property.value.includes('-----END'))
    throw new PropertyError(property, 'is not whole PEM text, from its BEGIN to its END');
  const bytes = isPath ? readLocation(file, property) : Buffer.from(property.value);
  try {
    return openKeyStore(bytes, passwords, wantsKeys);
  } catch (error) {
    throw error instanceof KeyStoreError ? new PropertyError(property, error.message) : error;
  }
}

function readLocation(file: ClientProperties, property: Property): Buffer {
  const path = file.pathOf(property.value);
  try {
    if (property.key !== 'ssl.ca.location' || !statSync(path).isDirectory()) return readFileSync(path);
    const files = readdirSync(path)
      .map((name) => join(path, name))
      .filter((entry) => statSync(entry, { throwIfNoEntry: false })?.isFile());
    return Buffer.concat(
      files.map((entry) => readFileSync(entry)).filter((pem) => pem.includes('-----BEGIN')),
    );
  } catch (error) {
    // Node's own message would repeat the value, which may be a key that was pasted in the wrong place.
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`;
    throw new PropertyError(property, `names a file that ${cause}`);
  }
}
