import { ByteReader } from '../../../../src/base/byte-reader';
import { MemorySink } from '../../../../src/compiler/memory-sink';
import { compileTransform, type TransformOptions } from '../../../../src/compiler/transform';
import type { Schema } from '../../../../src/formats/format';
import { format as protobuf } from '../../../../src/formats/protobuf/format';
import { contextAt } from '../../../../src/sql/context';
import { UTC } from '../../../../src/sql/runtime/zone';
import { locateSteps, type Step } from '../../../../src/sql/steps';
import { bufDecode } from '../../../support/protobuf';

export { protobuf };

export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
export const decoded = (text: string, body: Buffer) => protobuf.parse(text).decode(new ByteReader(body));

export function job(input: string | Schema, steps: Step[], options: TransformOptions = {}, timeType = false) {
  const schema = typeof input === 'string' ? protobuf.parse(input) : input;
  const transform = compileTransform(
    schema,
    locateSteps(steps, []),
    { zone: UTC, intervals: 'ansi', timeType },
    options,
  );
  const { outputSchema: output, warnings } = transform;
  const built = transform.build();
  const sink = new MemorySink();
  const run = (body: Buffer) =>
    Buffer.from(sink.resultsOf(built, new ByteReader(body), contextAt(0))[0].value);
  return {
    output,
    warnings,
    run,
    /** The result as Buf's runtime reads it. */
    read: (body: Buffer) => bufDecode(output.text(), run(body), output.recordName),
  };
}
