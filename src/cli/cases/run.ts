import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import { DataError, quote } from '../../base/errors';
import { floorDivide, type Integer } from '../../base/integer';
import { jsonText } from '../../base/json';
import { MemorySink, type OutputRecord } from '../../compiler/memory-sink';
import type { Transform } from '../../compiler/transform';
import { errorAt } from '../../config/source';
import { parseInstant } from '../../config/times';
import type { Schema } from '../../formats/format';
import { contextAt } from '../../sql/context';
import type { ConfigPath } from '../../sql/step-error';
import type { RecordContext } from '../../sql/tree';
import type { SqlSettings } from '../../sql/typing/settings';
import { differences, type Difference } from './differences';
import type { CaseFile } from './file';

const DEFAULT_CLOCK = '2000-01-01';

/** Returns no differences if the case passes. Throws if the case itself is invalid. */
export function runCase(
  file: CaseFile,
  index: number,
  schema: Schema,
  transform: Transform,
  settings: SqlSettings,
): Difference[] {
  const { input, output, dropped, error: wantedError, exact = false } = file.cases[index];
  const isExpected = ({ code, message }: DataError): boolean =>
    !!wantedError && (code === wantedError.toUpperCase() || message.includes(wantedError));
  const body = new ByteWriter(256);
  try {
    schema.under(settings).encode(input, body, settings.zone);
  } catch (error) {
    // Nothing checks an unframed value before it is produced, so a case may give one of the wrong type.
    if (error instanceof DataError && schema.format.unframed && isExpected(error)) return [];
    if (error instanceof DataError)
      throw errorAt(file.source, { configPath: ['cases', index, 'input'], message: error.message });
    throw error;
  }

  const expected = wantedError ? `the error ${wantedError}` : dropped ? 'dropped' : 'written';
  const instead = (actual: string): Difference[] => [{ path: 'the record', expected, actual }];
  let results: OutputRecord[];
  try {
    const context = contextFor(file, index, settings);
    results = new MemorySink().resultsOf(transform.build(), new ByteReader(body.written()), context);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return isExpected(error) ? [] : instead(`the error ${error.code}: ${error.message}`);
  }
  if (results.length === 0) return dropped ? [] : instead('dropped');
  const actual = transform.outputSchema.decode(new ByteReader(results[0].value), settings.zone);
  if (wantedError || dropped) return instead(`written, as ${jsonText(actual)}`);
  return output === undefined
    ? []
    : differences(transform.outputSchema, output, actual, settings.zone, exact);
}

function contextFor(
  { cases, now: fileClock, source }: CaseFile,
  index: number,
  { zone }: SqlSettings,
): RecordContext {
  const { now: ownClock, record: { key, headers = {}, timestamp, ...position } = {} } = cases[index];
  const instant = (text: string, configPath: ConfigPath): Integer => {
    const micros = parseInstant(text, zone.id);
    if (micros === undefined)
      throw errorAt(source, {
        configPath,
        message: `${quote(text)} is not a timestamp such as 2024-03-01 14:30:00`,
      });
    return micros;
  };
  const now = instant(ownClock ?? fileClock ?? DEFAULT_CLOCK, ownClock ? ['cases', index, 'now'] : ['now']);
  const bytesOf = (text?: string | null): Buffer | null =>
    typeof text === 'string' ? Buffer.from(text) : null;
  return contextAt(now, {
    ...position,
    timestamp: Number(
      floorDivide(timestamp ? instant(timestamp, ['cases', index, 'record', 'timestamp']) : now, 1000),
    ),
    key: () => bytesOf(key),
    headers: () => Object.entries(headers).map(([name, value]) => [name, bytesOf(value)]),
  });
}
