// Tells the format of a topic that has no framing from some of its values, for `tidemill init`.
import { isUtf8 } from 'node:buffer';
import { ByteReader } from '../base/byte-reader';
import { DataError } from '../base/errors';
import {
  declaredSchema,
  formatNamed,
  isTombstone,
  schemaFinderOf,
  unframedSchema,
  type InputFormat,
} from '.';
import type { Schema } from './format';

export interface DetectedFormat {
  readonly input: InputFormat;
  readonly schema: Schema;
}

/** `values` come newest first. Returns undefined unless most of them are text. */
export function detectUnframed(values: readonly Buffer[]): DetectedFormat | undefined {
  const texts = values.filter((value) => isUtf8(value) && !/[^\P{Cc}\t\r\n]/u.test(value.toString()));
  if (2 * texts.length <= values.length) return undefined;
  const objects = texts.filter((value) => /^\s*\{/.test(value.toString()));
  if (2 * objects.length <= texts.length) return declared({ format: 'text' });
  const { unframed } = formatNamed('json');
  const columns = (): string | undefined =>
    unframed && 'schemaFor' in unframed ? unframed.proposeColumns?.(objects) : undefined;
  return asEnvelope(objects) ?? declared({ format: 'json', columns: columns() });
}

function declared(input: InputFormat): DetectedFormat {
  return { input, schema: declaredSchema(input)! };
}

function asEnvelope(values: readonly Buffer[]): DetectedFormat | undefined {
  const input = { format: 'connect-json' } as const;
  const value = values.find((one) => !isTombstone(one, input)) ?? values[0];
  try {
    return { input, schema: unframedSchema(input, schemaFinderOf(input)!(new ByteReader(value))) };
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}
