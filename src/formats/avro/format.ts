// Avro, behind the interface that all formats share.
import { ByteReader } from '../../base/byte-reader';
import { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import { UsageError } from '../../base/errors';
import type { Zone } from '../../sql/runtime/zone';
import type { SqlSettings } from '../../sql/typing/settings';
import type { Format, Schema, SchemaEvolution, SuccessorOptions, ValueReader } from '../format';
import { ContainerEncoder, isContainer, readContainer } from './container';
import { whyCannotRead } from './evolution/compatibility';
import { successorOf } from './evolution/successor';
import { changesOfMeaning, isHeldBy, isVersionOf, revised } from './evolution/versions';
import { parseSchema } from './parse-schema';
import { decodePlain } from './plain/decode';
import { encodePlain } from './plain/encode';
import { fromReadable, toReadable } from './plain/readable';
import { addLength, removeLength } from './raw-bytes';
import { sameSchema } from './same-schema';
import { nonNullTypeOf, typesIn, type AvroType } from './schema';
import { readSchemaFile } from './schema-files';
import { schemaText } from './schema-json';
import { SchemaUpgrade } from './evolution/upgrade';
import { withTimeMarks } from './time-type';
import { avroReader, type BodyConverter } from './value-reader';
import { AvroValueWriter } from './output/value-writer';

export const avro: Format = {
  schemaType: 'AVRO',
  parse: (schema, references, options) =>
    new AvroSchema(parseSchema(schema, references), options?.isRegistryFramed),
  readSchemaFile: (path) => new AvroSchema(readSchemaFile(path)),

  writer(program, input, variants, options) {
    const own = input instanceof AvroSchema ? input : undefined;
    const { target } = options;
    if (target && !(target.schema instanceof AvroSchema))
      throw new UsageError('INVALID_OUTPUT_COLUMN', "the output's schema is not an Avro one");
    return new AvroValueWriter(program, own?.type, variants, options, {
      targetType: (target?.schema as AvroSchema | undefined)?.type,
      schemaOf: (type, computed) =>
        new AvroSchema(type, options.isRegistryFramed ?? own?.isRegistryFramed, { computed }),
    });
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

/** What is known of a schema that was made here, and not parsed. */
interface Derivation {
  /** Turns the bytes of another version into those of this one. */
  readonly upgrade?: () => BodyConverter;
  /** The names of an output's columns that do not simply pass through. */
  readonly computed?: ReadonlySet<string>;
}

class AvroSchema implements Schema {
  readonly format = avro;
  readonly recordName: string | undefined;
  /** Confluent's serializers write a value of the schema `bytes` with no length before it. */
  readonly omitsLength: boolean;

  constructor(
    readonly type: AvroType,
    readonly isRegistryFramed = false,
    private readonly derivation: Derivation = {},
  ) {
    this.recordName = type.kind === 'record' ? type.name : undefined;
    this.omitsLength = isRegistryFramed && type.kind === 'bytes';
  }

  text(indent?: number): string {
    return schemaText(this.type, indent);
  }

  under({ timeType }: Pick<SqlSettings, 'timeType'>): Schema {
    return timeType ? new AvroSchema(withTimeMarks(this.type), this.isRegistryFramed, this.derivation) : this;
  }

  reader(program: Program, isDelimited: boolean): ValueReader {
    return avroReader(
      program,
      this.type,
      isDelimited,
      this.omitsLength ? addLength : this.derivation.upgrade?.(),
    );
  }

  evolution(versions: readonly Schema[]): SchemaEvolution {
    const others = versions.filter((schema) => schema instanceof AvroSchema);
    const upgrade = new SchemaUpgrade(
      this.type,
      others.map(({ type }) => type),
    );
    return {
      addColumn: (name) => upgrade.add(name),
      usedVersions: () => others.filter(({ type }) => upgrade.used.has(type)),
      schema: () =>
        new AvroSchema(upgrade.schema(), this.isRegistryFramed, { upgrade: () => upgrade.converter() }),
    };
  }

  isSameAs(other: Schema): boolean {
    return other instanceof AvroSchema && sameSchema(this.type, other.type);
  }

  isVersionOf(other: Schema): boolean {
    return other instanceof AvroSchema && isVersionOf(this.type, other.type);
  }

  whyCannotRead(writer: Schema): string {
    return writer instanceof AvroSchema ? whyCannotRead(this.type, writer.type) : 'it is in another format';
  }

  changesOfMeaning(earlier: Schema): string[] {
    return earlier instanceof AvroSchema ? changesOfMeaning(earlier.type, this.type) : [];
  }

  isHeldBy(other: Schema): boolean {
    return (
      other instanceof AvroSchema && isHeldBy(this.type, other.type, this.derivation.computed ?? new Set())
    );
  }

  successorOf(latest: Schema, options: SuccessorOptions): Schema {
    if (!(latest instanceof AvroSchema)) return this;
    const type = successorOf(this.type, latest.type, this.derivation.computed ?? new Set(), options);
    return new AvroSchema(type, this.isRegistryFramed, this.derivation);
  }

  revised(revision: number): Schema {
    return new AvroSchema(revised(this.type, revision), this.isRegistryFramed, this.derivation);
  }

  columnNames(): Set<string> {
    const fields = [...typesIn(this.type)].flatMap((type) => (type.kind === 'record' ? type.fields : []));
    return new Set(fields.map(({ name }) => name));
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
