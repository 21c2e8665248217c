import { ByteReader } from '../../../../src/base/byte-reader';
import { MemorySink } from '../../../../src/compiler/memory-sink';
import { compileTransform } from '../../../../src/compiler/transform';
import { formatNamed, type FormatName } from '../../../../src/formats';
import type { Schema } from '../../../../src/formats/format';
import { contextAt } from '../../../../src/sql/context';
import { zoneNamed } from '../../../../src/sql/runtime/zone-names';
import { locateSteps, type Step } from '../../../../src/sql/steps';

export const NEW_YORK = zoneNamed('America/New_York');
/** `JSON_ROUNDS=50` runs the seeded tests fifty times as long. */
export const ROUNDS = Number(process.env.JSON_ROUNDS ?? 1);

export const jsonSchema = (columns = '*') => formatNamed('json').parse(columns);

/** Each value lies between other bytes, as it does in a batch. A row that is filtered out gives undefined. */
export function job(schema: Schema, steps: string | Step[], output: FormatName = 'json') {
  const located = locateSteps(typeof steps === 'string' ? [{ sql: steps }] : steps, []);
  const settings = { zone: NEW_YORK, intervals: 'ansi', timeType: true } as const;
  const transform = compileTransform(schema, located, settings, { outputFormat: formatNamed(output) });
  const run = transform.build();
  const sink = new MemorySink();
  const bytes = (value: string | Buffer) => {
    const reader = new ByteReader(
      Buffer.concat([Buffer.from('{"'), Buffer.from(value), Buffer.from('1"}]}')]),
    );
    reader.at = 2;
    reader.end -= 5;
    const [result] = sink.resultsOf(run, reader, contextAt(0));
    return result && Buffer.from(result.value);
  };
  return Object.assign((value: string | Buffer) => bytes(value)?.toString(), { bytes, transform });
}

export const json = (columns: string | undefined, steps: string | Step[], output?: FormatName) =>
  job(jsonSchema(columns), steps, output);
