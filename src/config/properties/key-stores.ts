// Reads certificates and private keys from PEM, JKS and PKCS #12. The type is detected from the content.
import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Forge from 'node-forge';
import { encodingOf } from '../../base/text-file';

export interface KeyStore {
  readonly certificates: X509Certificate[];
  readonly keys: KeyObject[];
}

export interface Passwords {
  readonly store?: string;
  readonly key?: string;
}

/** Its message is shown after the property's name, and never quotes the store's content. */
export class KeyStoreError extends Error {}

interface JksLibrary {
  parseJks(bytes: Buffer, password?: string): JksEntry[];
  decrypt(protectedKey: Buffer, password?: string): string;
}

interface JksEntry {
  readonly cert?: { value: Buffer };
  readonly chain?: { value: Buffer }[];
  readonly protectedPrivateKey?: Buffer;
}

// The libraries are loaded only for a store that needs them.
const load = createRequire(__filename);
const JKS_MAGIC = 'feedfeed';
const JCEKS_MAGIC = 'cececece';
const DER_SEQUENCE = 0x30;
const SEQUENCE_TYPE = 16;
const PEM_BLOCK = /-----BEGIN ([A-Z\d ]+)-----(.*?)-----END \1-----/gs;
const TO_PKCS12 = 'keytool -importkeystore -srckeystore OLD -destkeystore NEW.p12 -deststoretype PKCS12';
const WRONG_STORE_PASSWORD =
  'cannot be opened: its password is wrong or missing, or it is not a whole JKS or PKCS12 store';
const PASSWORD_NOT_ASCII =
  'cannot be opened with a password that is not ASCII; convert it with: openssl pkcs12 -in OLD.p12 -out NEW.pem';
const WRONG_KEY_PASSWORD = 'has a private key that cannot be read; check ssl.key.password';

/** Without `wantsKeys`, as for a trust store, the private keys of PEM and JKS are not decrypted. */
export function openKeyStore(bytes: Buffer, passwords: Passwords, wantsKeys: boolean): KeyStore {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === JKS_MAGIC) return openJks(bytes, passwords, wantsKeys);
  if (magic === JCEKS_MAGIC)
    throw new KeyStoreError(`is a JCEKS store; convert it with: ${TO_PKCS12} -srcstoretype JCEKS`);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('-----BEGIN')) return openPem(text, passwords, wantsKeys);
  if (bytes[0] === DER_SEQUENCE) return openPkcs12(bytes, passwords);
  throw new KeyStoreError(`is not PEM, JKS or PKCS12; convert a store of another type with: ${TO_PKCS12}`);
}

function attempt<T>(problem: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof KeyStoreError ? error : new KeyStoreError(problem);
  }
}

function openPem(text: string, passwords: Passwords, wantsKeys: boolean): KeyStore {
  const store: KeyStore = { certificates: [], keys: [] };
  for (const [, label, body] of text.matchAll(PEM_BLOCK)) {
    const pem = `-----BEGIN ${label}-----\n${withLineBreaks(body)}\n-----END ${label}-----\n`;
    const passphrase = passwords.key ?? '';
    if (label.endsWith('CERTIFICATE'))
      store.certificates.push(attempt('has a damaged certificate', () => new X509Certificate(pem)));
    else if (label.endsWith('PRIVATE KEY') && wantsKeys)
      store.keys.push(attempt(WRONG_KEY_PASSWORD, () => createPrivateKey({ key: pem, passphrase })));
  }
  return store;
}

/** Within a properties file, PEM has lost its line breaks or spells them `\n`. OpenSSL needs them. */
function withLineBreaks(body: string): string {
  const text = body.replace(/(\\r)?\\n/g, '\n').trim();
  const hasHeaders = text.startsWith('Proc-Type:');
  return hasHeaders ? text : text.replace(/\s/g, '').replace(/.{64}(?!$)/g, '$&\n');
}

function openJks(bytes: Buffer, passwords: Passwords, wantsKeys: boolean): KeyStore {
  const jks = load('jks-js') as JksLibrary;
  return attempt(WRONG_STORE_PASSWORD, () => {
    const entries = jks.parseJks(bytes, passwords.store);
    const encryptedKeys = wantsKeys ? entries.flatMap((entry) => entry.protectedPrivateKey ?? []) : [];
    return {
      certificates: entries
        .flatMap(({ cert, chain = [] }) => cert ?? chain)
        .map(({ value }) => new X509Certificate(value)),
      keys: encryptedKeys.map((encrypted) =>
        attempt(WRONG_KEY_PASSWORD, () =>
          createPrivateKey(jks.decrypt(encrypted, passwords.key ?? passwords.store)),
        ),
      ),
    };
  });
}

/** Node's own reader takes neither a store without a key nor the ciphers that Java 8 wrote. */
function openPkcs12(bytes: Buffer, passwords: Passwords): KeyStore {
  const { asn1, pkcs12, pki } = load('node-forge') as typeof Forge;
  const der = (value: Forge.asn1.Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), 'binary');
  const isAscii = /^[ -~]*$/.test(passwords.store ?? '');
  return attempt(isAscii ? WRONG_STORE_PASSWORD : PASSWORD_NOT_ASCII, () => {
    const store = pkcs12.pkcs12FromAsn1(asn1.fromDer(bytes.toString('binary')), passwords.store ?? '');
    const bags = store.safeContents.flatMap(({ safeBags }) => safeBags);
    const keyBags = bags.filter(({ type }) => [pki.oids.keyBag, pki.oids.pkcs8ShroudedKeyBag].includes(type));
    // forge decodes RSA keys and certificates, and leaves other kinds as ASN.1.
    return {
      certificates: bags
        .filter(({ type }) => type === pki.oids.certBag)
        .map(
          (bag) => new X509Certificate(der(bag.cert ? asSigned(pki.certificateToAsn1(bag.cert)) : bag.asn1)),
        ),
      keys: keyBags.map((bag) =>
        createPrivateKey(
          bag.key ? pki.privateKeyToPem(bag.key) : { key: der(bag.asn1), format: 'der', type: 'pkcs8' },
        ),
      ),
    };
  });
}

/** forge alters the parameters of an RSA-PSS signature. This restores them from their copy in the signed part. */
function asSigned(certificate: Forge.asn1.Asn1): Forge.asn1.Asn1 {
  const [signed, , signature] = certificate.value as Forge.asn1.Asn1[];
  const algorithm = (signed.value as Forge.asn1.Asn1[]).find(({ type }) => type === SEQUENCE_TYPE)!;
  return { ...certificate, value: [signed, algorithm, signature] };
}
