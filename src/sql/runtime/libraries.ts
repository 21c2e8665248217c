// Libraries that few pipelines use. They load on first use, which keeps the start of each thread fast.
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Crypto from 'node:crypto';
import type * as Crc32 from '@node-rs/crc32';
import type * as XxHash from '@node-rs/xxhash';
import type * as Re2 from 're2js';
import { lazily } from '../../base/lazily';
import type * as VariantCasts from './variant/casts';

export const cryptoLibrary = lazily(() => require('node:crypto') as typeof Crypto);
export const crcLibrary = lazily(() => require('@node-rs/crc32') as typeof Crc32);
export const xxhashLibrary = lazily(() => require('@node-rs/xxhash') as typeof XxHash);
export const regexLibrary = lazily(() => require('re2js') as typeof Re2);
export const variantCasts = lazily(() => require('./variant/casts') as typeof VariantCasts);
