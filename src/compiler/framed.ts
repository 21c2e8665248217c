import type { Framing } from '../registry/framing';
import type { AvroType } from '../formats/avro/schema';
import { ByteReader } from '../base/byte-reader';
import { ByteWriter } from '../base/byte-writer';
import type { Run } from './generate';
import type { Transform } from './transform';

/** Confluent's serializers write a value of the schema `bytes` with no length before it. */
export function isWrittenRaw(schema: AvroType, framing: Framing): boolean {
  return framing === 'confluent' && schema.kind === 'bytes';
}

/** A transform of the bodies that follow a prefix. */
export function buildFramed(transform: Transform, schema: AvroType, framing: Framing): Run {
  const run = transform.build();
  if (!isWrittenRaw(schema, framing)) return run;
  const staysRaw = isWrittenRaw(transform.outputSchema, framing);
  const [input, output] = [new ByteWriter(1024), new ByteWriter(1024)];
  return (reader, writer, context) => {
    input.at = output.at = 0;
    input.prefixed(reader.slice(reader.end - reader.at));
    if (!run(new ByteReader(input.written()), output, context)) return false;
    const result = new ByteReader(output.written());
    if (staysRaw) result.int();
    writer.copy(result, result.at, result.end);
    return true;
  };
}
