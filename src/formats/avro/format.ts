// Avro, behind the interface that all formats share.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import type { Zone } from '../../sql/runtime/zone';
import type { Format, Schema, SchemaEvolution, ValueReader } from '../format';
import { ContainerEncoder, isContainer, readContainer } from './container';
import { parseSchema } from './parse-schema';
import { decodePlain } from './plain/decode';
import { encodePlain } from './plain/encode';
import { fromReadable, toReadable } from './plain/readable';
import { addLength, removeLength } from './raw-bytes';
import { nonNullTypeOf, type AvroType } from './schema';
import { readSchemaFile } from './schema-files';
import { schemaText } from './schema-json';
import { SchemaUpgrade } from './upgrade';
import { avroReader, type BodyConverter } from './value-reader';
import { AvroValueWriter } from './value-writer';

export const avro: Format = {
  schemaType: 'AVRO',
  parse: (schema, references, options) =>
    new AvroSchema(parseSchema(schema, references), options?.isRegistryFramed),
  isSchemaFile: (path) => /\.(avsc|json)$/i.test(path),
  readSchemaFile: (path) => new AvroSchema(readSchemaFile(path)),

  writer(program, input, variants) {
    const own = input instanceof AvroSchema ? input : undefined;
    return new AvroValueWriter(
      program,
      own?.type,
      variants,
      (type) => new AvroSchema(type, own?.isRegistryFramed),
    );
  },

  container: {
    recognises: isContainer,
    async read(stream, path) {
      const file = await readContainer(stream, path);
      return { ...file, schema: new AvroSchema(file.schema), isDelimited: false };
    },
    encoder: (schema, metadata) => new ContainerEncoder(schema.text(), metadata),
  },
};

class AvroSchema implements Schema {
  readonly format = avro;
  readonly recordName: string | undefined;
  /** Confluent's serializers write a value of the schema `bytes` with no length before it. */
  readonly omitsLength: boolean;

  /** `upgrade` turns the bytes of an older schema into those of `type`. */
  constructor(
    readonly type: AvroType,
    readonly isRegistryFramed = false,
    private readonly upgrade?: () => BodyConverter,
  ) {
    this.recordName = type.kind === 'record' ? type.name : undefined;
    this.omitsLength = isRegistryFramed && type.kind === 'bytes';
  }

  text(indent?: number): string {
    return schemaText(this.type, indent);
  }

  reader(program: Program, isDelimited: boolean): ValueReader {
    return avroReader(program, this.type, isDelimited, this.omitsLength ? addLength : this.upgrade?.());
  }

  evolution(newer: readonly Schema[]): SchemaEvolution {
    const types = newer.flatMap((schema) => (schema instanceof AvroSchema ? schema.type : []));
    const upgrade = new SchemaUpgrade(this.type, types);
    return {
      addColumn: (name, isValueNeeded) => upgrade.add(name, isValueNeeded),
      schema: () => new AvroSchema(upgrade.schema(), this.isRegistryFramed, () => upgrade.converter()),
    };
  }

  decode(reader: ByteReader, readableIn?: Zone): unknown {
    const convert = readableIn && toReadable(readableIn);
    if (!this.omitsLength) return decodePlain(this.type, reader, convert);
    const body = new ByteWriter(64);
    addLength(reader, body);
    return decodePlain(this.type, new ByteReader(body.written()), convert);
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    const start = writer.at;
    encodePlain(this.type, value, writer, fromReadable(zone));
    if (this.omitsLength) removeLength(writer, start);
  }

  fields(): ReadonlyMap<string, Schema> | undefined {
    const record = nonNullTypeOf(this.type);
    if (record.kind !== 'record') return undefined;
    return new Map(record.fields.map(({ name, type }) => [name, new AvroSchema(type)]));
  }
}
