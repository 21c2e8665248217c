import { fromBase32, toBase32 } from '../../runtime/base32';
import { aesDecrypt, aesEncrypt, hmac } from '../../runtime/ciphers';
import { callHelper, tryOrNull } from '../../tree';
import { BINARY, STRING } from '../../types';
import type { FunctionFamily } from '../definition';

const AES = { bytes: BINARY, key: BINARY, 'mode?': STRING, 'padding?': STRING };

export const family: FunctionFamily = {
  title: 'Ciphers and Base32',
  functions: [
    {
      name: 'aes_encrypt',
      takes: { ...AES, 'iv?': BINARY, 'aad?': BINARY },
      returns: BINARY,
      doc:
        "Encrypts with a key of 16, 24 or 32 bytes. The mode is `'GCM'`, the default, `'CBC'` or `'ECB'`, and " +
        "`'DEFAULT'` is the padding that goes with it. The result starts with the IV, which is random unless one " +
        'is given: 12 bytes for GCM, 16 for CBC. GCM can also authenticate the additional data `aad`.',
      examples: { "hex(aes_encrypt('tide', 'sixteen byte key', 'ECB'))": 'C22FD4A1BBE300DF504340E236F1948C' },
      run: aesEncrypt,
    },
    {
      name: 'aes_decrypt',
      takes: { ...AES, 'aad?': BINARY },
      returns: BINARY,
      doc: 'The reverse of `aes_encrypt`.',
      examples: { "aes_decrypt(aes_encrypt('tide', 'sixteen byte key'), 'sixteen byte key')": 'tide' },
      run: aesDecrypt,
    },
    {
      name: 'try_aes_decrypt',
      takes: { ...AES, 'aad?': BINARY },
      returns: 'binary',
      nulls: 'Null for a null argument, and in place of an error, also one in an argument.',
      doc: '`aes_decrypt`, or null where that fails.',
      examples: { "try_aes_decrypt(aes_encrypt('tide', 'sixteen byte key'), 'some other key 2')": null },
      build: (args) => tryOrNull([], callHelper(BINARY, aesDecrypt, args)),
    },
    {
      name: 'hmac',
      takes: { key: BINARY, message: BINARY, 'algorithm?': STRING },
      returns: BINARY,
      doc: 'The keyed hash of a message, with SHA-256 (the default), SHA-224, SHA-384, SHA-512, SHA-1 or MD5.',
      examples: { "hex(hmac('k', 'm', 'MD5'))": 'ED7E724D3A91554AAA2043041D9C5305' },
      run: hmac,
    },
    {
      name: 'to_base32',
      takes: { bytes: BINARY },
      returns: STRING,
      doc: 'Bytes in Base32, with padding.',
      examples: { "to_base32('foo')": 'MZXW6===' },
      run: toBase32,
    },
    {
      name: 'from_base32',
      takes: { text: STRING },
      returns: BINARY,
      doc: 'The bytes that Base32 spells, in either letter case. Characters outside its alphabet are skipped.',
      examples: { "from_base32('MZXW6===')": 'foo' },
      run: fromBase32,
    },
  ],
};
