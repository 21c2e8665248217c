// AES and HMAC, with Spark's layout and checks. No message here holds a key.
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import type { CipherGCM, DecipherGCM } from 'node:crypto';
import { failData, quote } from '../../base/errors';

interface AesMode {
  readonly name: string;
  /** The one padding that goes with the mode. */
  readonly padding: string;
  readonly ivLength: number;
  /** Only a mode that authenticates has a tag. */
  readonly tagLength: number;
}

const MODES: readonly AesMode[] = [
  { name: 'GCM', padding: 'NONE', ivLength: 12, tagLength: 16 },
  { name: 'CBC', padding: 'PKCS', ivLength: 16, tagLength: 0 },
  { name: 'ECB', padding: 'PKCS', ivLength: 0, tagLength: 0 },
];
const KEY_LENGTHS = [16, 24, 32];
const NO_BYTES: Buffer = Buffer.alloc(0);

function invalid(problem: string): never {
  return failData('INVALID_PARAMETER_VALUE', problem);
}

function checkedMode(key: Buffer, name: string, padding: string): AesMode {
  if (!KEY_LENGTHS.includes(key.length)) invalid(`an AES key has 16, 24 or 32 bytes, not ${key.length}`);
  const mode = MODES.find((one) => one.name === name.toUpperCase());
  if (mode && ['DEFAULT', mode.padding].includes(padding.toUpperCase())) return mode;
  return failData(
    'UNSUPPORTED_FEATURE',
    `AES takes GCM with the padding NONE, or CBC or ECB with PKCS, not ${quote(name)} with ${quote(padding)}`,
  );
}

function checkAad(mode: AesMode, aad: Buffer): void {
  if (aad.length > 0 && mode.tagLength === 0)
    failData('UNSUPPORTED_FEATURE', `${mode.name} takes no additional authenticated data; only GCM does`);
}

function checkedIv({ name, ivLength }: AesMode, given: Buffer): Buffer {
  if (given.length === ivLength) return given;
  if (given.length === 0) return randomBytes(ivLength);
  if (ivLength === 0) failData('UNSUPPORTED_FEATURE', `${name} takes no IV`);
  return invalid(`an IV for ${name} has ${ivLength} bytes, not ${given.length}`);
}

const algorithmOf = (key: Buffer, mode: AesMode): string => `aes-${key.length * 8}-${mode.name}`;

/** The result is the IV, the encrypted bytes and the tag, in that order. */
export function aesEncrypt(
  plain: Buffer,
  key: Buffer,
  modeName = 'GCM',
  padding = 'DEFAULT',
  givenIv = NO_BYTES,
  aad = NO_BYTES,
): Buffer {
  const mode = checkedMode(key, modeName, padding);
  const iv = checkedIv(mode, givenIv);
  checkAad(mode, aad);
  const cipher = createCipheriv(algorithmOf(key, mode), key, iv) as CipherGCM;
  if (aad.length > 0) cipher.setAAD(aad);
  const parts = [iv, cipher.update(plain), cipher.final()];
  if (mode.tagLength > 0) parts.push(cipher.getAuthTag());
  return Buffer.concat(parts);
}

export function aesDecrypt(
  encrypted: Buffer,
  key: Buffer,
  modeName = 'GCM',
  padding = 'DEFAULT',
  aad = NO_BYTES,
): Buffer {
  const mode = checkedMode(key, modeName, padding);
  const { ivLength, tagLength } = mode;
  // Spark lets ECB ignore the additional data, though only when it decrypts.
  if (mode.name !== 'ECB') checkAad(mode, aad);
  const tagStart = encrypted.length - tagLength;
  if (tagStart < ivLength) invalid(`the value is too short to have been encrypted with ${mode.name}`);
  if (encrypted.length === ivLength) return NO_BYTES;

  const iv = encrypted.subarray(0, ivLength);
  const decipher = createDecipheriv(algorithmOf(key, mode), key, iv) as DecipherGCM;
  if (tagLength > 0) decipher.setAAD(aad).setAuthTag(encrypted.subarray(tagStart));
  try {
    return Buffer.concat([decipher.update(encrypted.subarray(ivLength, tagStart)), decipher.final()]);
  } catch {
    return invalid('the value cannot be decrypted: it is damaged, or was encrypted with other arguments');
  }
}

const HMAC_ALGORITHM = /^(?:SHA-?(?:1|224|256|384|512)|MD5)$/i;

export function hmac(key: Buffer, message: Buffer, algorithm = 'SHA-256'): Buffer {
  if (!HMAC_ALGORITHM.test(algorithm))
    invalid(
      `the algorithm must be SHA-224, SHA-256, SHA-384, SHA-512, SHA-1 or MD5, not ${quote(algorithm)}`,
    );
  if (key.length === 0) invalid('the key of hmac is empty');
  return createHmac(algorithm.replace('-', ''), key).update(message).digest();
}
